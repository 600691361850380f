// Command release builds nabla into dist: archives for Linux, macOS and Windows, without cgo, and
// the page, a folder for any static host. It is run from the root of the project.
//
//	go run ./internal/release
//	go run ./internal/release -serve    # only the page, served on this machine
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"path/filepath"
	"time"
)

func main() {
	log.SetFlags(0)
	serving := flag.Bool("serve", false, "build only the page, and serve it on this machine")
	port := flag.Int("port", 8000, "the port to serve on")
	flag.Parse()
	folder := filepath.Join("dist", "page")
	if err := writePage(".", folder); err != nil {
		log.Fatal(err)
	}
	if *serving {
		log.Fatal(serve(folder, *port))
	}
	fmt.Println(folder)
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, processor := range []string{"amd64", "arm64"} {
			if err := archive(system, processor); err != nil {
				log.Fatal(err)
			}
		}
	}
}

func serve(folder string, port int) error {
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return fmt.Errorf("%w; -port takes another", err)
	}
	fmt.Printf("The page is at http://%s/. Ctrl-C stops serving it.\n", listener.Addr())
	server := &http.Server{Handler: http.FileServer(http.Dir(folder)), ReadHeaderTimeout: time.Minute}
	return server.Serve(listener)
}
