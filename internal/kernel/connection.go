package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
)

// A connection is what a connection file says.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Heart     int    `json:"hb_port"`
	Scheme    string `json:"signature_scheme"`
	Key       string `json:"key"`
	Curve     string `json:"curve_secretkey"`
}

func readConnection(name string) (connection, error) {
	c := connection{Transport: "tcp", Scheme: "hmac-sha256"}
	text, err := os.ReadFile(name)
	if err != nil {
		return c, err
	}
	if err = json.Unmarshal(text, &c); err == nil {
		err = c.validate()
	}
	if err != nil {
		return c, fmt.Errorf("%s is no connection file that nabla can use: %w", name, err)
	}
	return c, nil
}

// validate refuses what the library would fill in: every address for none, and any port for 0.
func (c connection) validate() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("the transport is %q, and not tcp or ipc", c.Transport)
	case c.IP == "":
		return errors.New("it has no ip")
	case min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heart) < 1:
		return errors.New("it does not have all five ports")
	case c.Curve != "":
		return errors.New("it asks for encryption")
	}
	return nil
}

func (c connection) endpoint(port int) string {
	if c.Transport == "ipc" {
		return fmt.Sprintf("ipc://%s-%d", c.IP, port)
	}
	return "tcp://" + net.JoinHostPort(c.IP, strconv.Itoa(port))
}
