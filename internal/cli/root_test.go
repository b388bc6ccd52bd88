package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
)

// An outcome is what one run of the command gave.
type outcome struct {
	status         int
	stdout, stderr string
}

func runCommand(stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Run(args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), withoutKernelNote(stderr.String())}
}

// withoutKernelNote lets tests pass under any ANSTAR_KERNEL.
func withoutKernelNote(stderr string) string {
	if note, rest, _ := strings.Cut(stderr, "\n"); strings.Contains(note, "ANSTAR_KERNEL") {
		return rest
	}
	return stderr
}

func (o outcome) wantSuccess(t *testing.T, stdout string) {
	t.Helper()
	if o != (outcome{exitOK, stdout, ""}) {
		t.Errorf("got status %d, output %.300q and messages %q; want output %.300q", o.status, o.stdout, o.stderr, stdout)
	}
}

func (o outcome) wantFailure(t *testing.T, status int, message string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.stderr, message) {
		t.Errorf("got status %d and messages %q; want status %d and %q", o.status, o.stderr, status, message)
	}
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantFile(t *testing.T, path, content string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != content {
		t.Errorf("%s holds %.300q (%v), want %.300q", path, got, err, content)
	}
}

func TestBadUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"":                                 "name a command: ",
		"closets":                          "Did you mean this?\n\tclosest",
		"help closets":                     `unknown command "closets"`,
		"completion":                       "name a command: bash, fish",
		"completion csh":                   `unknown command "csh"`,
		"closest --latice e8":              "unknown flag: --latice",
		"closest a.csv b.csv":              "name the output with -o",
		"closest -o":                       "needs an argument",
		"closest --output=":                "name is empty",
		"closest -o out.xlsx":              "end the name with one of .csv, .tsv",
		"closest -o out":                   "end the name with one of .csv, .tsv",
		"closest --lattice leech":          "use anstar, an, zn, dn, dnstar or e8",
		"closest --lattice D4":             "without a dimension: dn",
		"closest --den 0":                  "use a whole number from 1",
		"closest --den 0x10":               "use a whole number from 1",
		"closest --resolution -3":          "use a whole number from 1",
		"closest --resolution 2.5":         "use a whole number from 1",
		"closest --block 0":                "use a whole number from 1",
		"closest --block 1":                "--block 1 does not suit anstar, whose vectors have 2 to 1048576 values",
		"closest --block 4294967298":       "does not suit anstar",
		"closest --lattice e8 --block 16":  "whose vectors have 8 values",
		"closest --den 2 --resolution 3":   "give one of them",
		"closest --integer --decode":       "give one of them",
		"closest missing.csv -o out.xlsx":  "end the name",
		"closest --quiet --lattice nosuch": "--help' for usage",
	} {
		t.Run(args, func(t *testing.T) {
			got := runCommand("1,2\n", strings.Fields(args)...)
			got.wantFailure(t, exitUsage, want)
			if files, _ := filepath.Glob("*"); got.stdout != "" || len(files) > 0 {
				t.Errorf("wrote %q and files %v", got.stdout, files)
			}
		})
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	for args, want := range map[string]string{
		"--help":                              "| anstar closest",
		"closest --help":                      "anstar closest counts.csv --resolution 50",
		"help closest":                        "--lattice NAME",
		"--version":                           "kernel " + anstar.Kernel() + ")\n",
		"completion bash":                     "__start_anstar",
		"completion zsh":                      "#compdef anstar",
		"__completeNoDesc closest --lattice=": "anstar\nan\nzn\ndn\ndnstar\ne8\n",
	} {
		if got := runCommand("", strings.Fields(args)...); got.status != exitOK || !strings.Contains(got.stdout, want) {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}

func TestKernelNote(t *testing.T) {
	messages := func(kernel string, args ...string) string {
		t.Setenv("ANSTAR_KERNEL", kernel)
		var stderr strings.Builder
		if status := Run(args, strings.NewReader("1,2"), io.Discard, &stderr); status != exitOK {
			t.Errorf("%v: status %d", args, status)
		}
		return stderr.String()
	}
	for _, command := range []string{"closest", "--version"} {
		if got := messages("mmx", command); !strings.Contains(got, `ANSTAR_KERNEL="mmx"`) || !strings.Contains(got, "using "+anstar.Kernel()) {
			t.Errorf("%s with an unknown kernel: got %q", command, got)
		}
		if got := messages(anstar.Kernel(), command) + messages("", command) + messages("mmx", command, "--quiet"); got != "" {
			t.Errorf("%s: got %q, want silence", command, got)
		}
	}
}
