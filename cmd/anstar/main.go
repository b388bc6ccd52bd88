// Command anstar finds exact closest lattice points for the rows of a file.
// Run "anstar --help" for its usage.
package main

import (
	"os"

	"github.com/anstar-go/anstar/internal/cli"
)

func main() {
	cli.IgnoreSIGPIPE()
	os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
