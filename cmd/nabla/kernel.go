package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/kernel"
)

func (s *session) kernelCommand() *cobra.Command {
	var file string
	c := &cobra.Command{
		Use:   "kernel",
		Short: "Work in Jupyter notebooks",
		Long: `kernel is nabla for Jupyter. Run "nabla kernel install" once, and then choose nabla
for a new notebook. Jupyter starts the kernel itself, with a connection file.`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if file == "" {
				return errors.New("Jupyter starts the kernel, once \"nabla kernel install\" has registered it") //nolint:staticcheck // it starts with a name
			}
			s.started = true
			tuneMemory(false)
			return kernel.Run(c.Context(), file, kernel.Options{Version: nabla.Version, Log: s.stderr, Guard: watchMemory})
		},
	}
	c.Flags().StringVarP(&file, "connection-file", "f", "", "the `file` that says where to listen")
	c.AddCommand(s.installCommand())
	return c
}

func (s *session) installCommand() *cobra.Command {
	var prefix string
	c := &cobra.Command{
		Use:   "install",
		Short: "Register this program with Jupyter as the kernel nabla",
		Args:  cobra.NoArgs,
	}
	c.Flags().Bool("user", false, "install for this user, which is the default")
	c.Flags().StringVar(&prefix, "prefix", "", "install in `FOLDER`/share/jupyter: a virtual environment, or /usr/local for all users")
	c.MarkFlagsMutuallyExclusive("user", "prefix")
	c.RunE = func(c *cobra.Command, _ []string) error {
		if c.Flags().Changed("prefix") && prefix == "" {
			return errors.New("--prefix needs the name of a folder")
		}
		s.started = true
		program, err := os.Executable()
		if err != nil {
			return err
		}
		if strings.Contains(filepath.ToSlash(program), "/go-build") {
			return errors.New("go run does not keep this program, so Jupyter could not start it; use go install ./cmd/nabla first")
		}
		data := kernel.PrefixData(prefix)
		if prefix == "" {
			if data, err = kernel.UserData(); err != nil {
				return err
			}
		}
		folder, err := kernel.Install(program, data)
		if err == nil {
			fmt.Fprintln(s.stdout, "installed the kernel nabla in", folder)
		}
		return err
	}
	return c
}
