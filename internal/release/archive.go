package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/nabla/nabla"
)

// archive packs the command for one system, with the manual and the examples.
func archive(system, processor string) error {
	stage, err := os.MkdirTemp("", "release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	name := fmt.Sprintf("nabla-%s-%s-%s", nabla.Version, system, processor)
	folder := filepath.Join(stage, name)
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", folder+string(filepath.Separator), "./cmd/nabla")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	if err := build.Run(); err != nil {
		return fmt.Errorf("building %s: %w", name, err)
	}
	readme, err := os.ReadFile("README.md")
	if err = errors.Join(err, os.WriteFile(filepath.Join(folder, "README.md"), readme, 0o644), os.MkdirAll("dist", 0o755),
		os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")), os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("examples"))); err != nil {
		return err
	}
	pack, path := packTar, filepath.Join("dist", name+".tar.gz")
	if system == "windows" {
		pack, path = packZip, filepath.Join("dist", name+".zip")
	}
	out, err := os.Create(path)
	if err != nil {
		return err
	}
	fmt.Println(path)
	return errors.Join(pack(out, os.DirFS(stage)), out.Close())
}

func packTar(out io.Writer, files fs.FS) error {
	zipped := gzip.NewWriter(out)
	archive := tar.NewWriter(zipped)
	return errors.Join(archive.AddFS(files), archive.Close(), zipped.Close())
}

func packZip(out io.Writer, files fs.FS) error {
	archive := zip.NewWriter(out)
	return errors.Join(archive.AddFS(files), archive.Close())
}
