package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func wantOnlyFiles(t *testing.T, dir string, count int) {
	t.Helper()
	if entries, err := os.ReadDir(dir); err != nil || len(entries) != count {
		t.Errorf("the folder holds %v (%v), want %d files", entries, err, count)
	}
}

func TestFailureLeavesTheOldOutput(t *testing.T) {
	rows := strings.Repeat("1,2\n", 50000) + "3,x\n"
	for _, name := range []string{"out.csv", "out.npy"} {
		dir := t.TempDir()
		out := filepath.Join(dir, name)
		runCommand(rows, "closest", "-o", out).wantFailure(t, exitFailure, "line 50001")
		wantOnlyFiles(t, dir, 0)

		writeFile(t, out, "old")
		runCommand(rows, "closest", "-o", out).wantFailure(t, exitFailure, "line 50001")
		wantFile(t, out, "old")
		wantOnlyFiles(t, dir, 1)
	}
}

func TestOutputMayBeTheInput(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "rows.CSV", strings.Repeat("0.9,0.05,0.05\n", 50000))
	runClosest("", "rows.CSV -o rows.CSV").wantSuccess(t, "")
	wantFile(t, "rows.CSV", strings.Repeat(thirds, 50000))
	wantOnlyFiles(t, ".", 1)
}

func TestCSVToNPY(t *testing.T) {
	wantNPY(t, npyOf(t, "<f8", "(2, 2)", []float64{0, 0, 0.5, -0.5}), "0.25,-0.25\n0.75,-0.75\n")
}

func TestOutputThatCannotBeMade(t *testing.T) {
	t.Chdir(t.TempDir())
	runClosest("1,2", "-o missing/out.csv").wantFailure(t, exitFailure, "cannot write missing/out.csv: ")
	if err := os.Mkdir("folder.csv", 0o700); err != nil {
		t.Fatal(err)
	}
	runClosest("1,2", "-o folder.csv").wantFailure(t, exitFailure, "it is a directory")
	wantOnlyFiles(t, ".", 1)
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

func runWithOutput(stdout io.Writer, args ...string) outcome {
	var stderr strings.Builder
	status := Run(args, strings.NewReader("1,2\n"), stdout, &stderr)
	return outcome{status: status, stderr: withoutKernelNote(stderr.String())}
}

func TestStandardOutputFails(t *testing.T) {
	for _, command := range []string{"closest", "--version"} {
		runWithOutput(failingWriter{errors.New("no room")}, command).wantFailure(t, exitFailure, "cannot write standard output: no room")
	}
}
