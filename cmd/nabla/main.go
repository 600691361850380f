// Command nabla simplifies and checks vector calculus without components.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitOK          = 0
	exitFalse       = 1
	exitError       = 2
	exitUndecided   = 3
	exitInterrupted = 130
)

func main() {
	fitAddressSpace()
	os.Exit(execute(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func execute(args []string, stdin, stdout, stderr *os.File) int {
	s := &session{stdin: stdin, stdout: stdout, stderr: stderr}
	root := s.commands()
	root.SetArgs(protectFormulas(root, args))
	root.SetOut(stdout)
	root.SetErr(stderr)
	if command, err := root.ExecuteContextC(context.Background()); err != nil {
		var usage usageError
		if s.report(err); errors.As(err, &usage) || !s.started {
			fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		}
	}
	return s.status
}

type usageError struct{ error }

// protectFormulas moves an argument such as "-a×b" behind a --, so that it is not taken for a flag.
func protectFormulas(root *cobra.Command, args []string) []string {
	command, _, err := root.Find(args[:min(1, len(args))])
	if err != nil || command == root || command.RunE == nil || command.HasSubCommands() || slices.Contains(args, "--") {
		return args
	}
	var kept, formulas []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, long := strings.CutPrefix(arg, "--")
		switch flag := command.Flags().Lookup(name); {
		case (arg == "-f" || long && flag != nil && flag.NoOptDefVal == "") && i+1 < len(args):
			kept, i = append(kept, arg, args[i+1]), i+1
		case isFileFlag(arg):
			kept = append(kept, arg)
		case len(arg) > 1 && arg[0] == '-' && !long && arg != "-h" && arg != "-f" && command.Name() != "run":
			formulas = append(formulas, arg)
		default:
			kept = append(kept, arg)
		}
	}
	return slices.Concat(kept, []string{"--"}, formulas)
}

// isFileFlag reports whether an argument is -f=FILE or -fFILE, and not a formula that starts with -f.
func isFileFlag(arg string) bool {
	name, found := strings.CutPrefix(arg, "-f")
	name = strings.TrimPrefix(name, "=")
	info, err := os.Stat(name)
	return found && (isFileName(name) || arg == "-f=-" || err == nil && !info.IsDir())
}
