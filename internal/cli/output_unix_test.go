//go:build unix

package cli

import (
	"fmt"
	"io/fs"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if info.Mode() != want {
		t.Errorf("%s has mode %v, want %v", path, info.Mode(), want)
	}
}

func TestOutputPermissions(t *testing.T) {
	t.Chdir(t.TempDir())
	defer unix.Umask(unix.Umask(0o027))
	runClosest("1,1", "-o out.csv").wantSuccess(t, "")
	wantMode(t, "out.csv", 0o640)
	for _, perm := range []fs.FileMode{0o600, 0o666} {
		must(t, os.Chmod("out.csv", perm))
		runClosest("1,1", "-o out.csv").wantSuccess(t, "")
		wantMode(t, "out.csv", perm)
	}
}

func TestWriteProtectedOutput(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may write any file")
	}
	t.Chdir(t.TempDir())
	must(t, os.Chmod(writeFile(t, "out.csv", "old"), 0o444))
	runClosest("1,1", "-o out.csv").wantFailure(t, exitFailure, "cannot write out.csv: permission denied")
	wantFile(t, "out.csv", "old")
}

func TestOutputThroughLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("real/deep", 0o700))
	must(t, os.Symlink("real/deep", "folder"))
	must(t, os.Symlink("../target", "real/deep/inner"))
	must(t, os.Symlink("folder/inner", "out.csv"))
	for _, row := range []string{"1,1\n", "2,2\n"} { // the first run makes the target
		runClosest(row, "--lattice zn -o out.csv").wantSuccess(t, "")
		wantFile(t, "real/target", row)
	}
	must(t, os.Symlink("loop.csv", "loop.csv"))
	runClosest("1,1", "-o loop.csv").wantFailure(t, exitFailure, "symbolic links")
}

func TestOutputToDevices(t *testing.T) {
	runClosest("1,1", "-o /dev/null").wantSuccess(t, "")
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no /dev/full")
	}
	runClosest("1,1", "-o /dev/full").wantFailure(t, exitFailure, "cannot write /dev/full: no space left")
}

func TestOutputToAnOpenDescriptor(t *testing.T) {
	t.Chdir(t.TempDir())
	f, err := os.Create("log")
	must(t, err)
	defer func() { _ = f.Close() }()
	name := fmt.Sprintf("/dev/fd/%d", f.Fd())
	if _, err := os.Stat(name); err != nil {
		t.Skip("there is no /dev/fd")
	}
	fmt.Fprintln(f, "before")
	runWithOutput(f, "closest", "-o", name).wantSuccess(t, "") // as standard output
	fmt.Fprintln(f, "after")
	runClosest("1,1", "-o "+name).wantSuccess(t, "") // as any other descriptor
	wantFile(t, "log", "before\n-0.5,0.5\nafter\n0,0\n")
}

func TestFIFOs(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, want := range map[string]string{"pipe": "0,0\n", "pipe.npy": npyOf(t, "<f8", "(1, 2)", []float64{0, 0})} {
		must(t, unix.Mkfifo(name, 0o600))
		done := make(chan outcome)
		go func() { done <- runClosest("1,1", "-o "+name) }()
		wantFile(t, name, want)
		(<-done).wantSuccess(t, "")

		go func() { done <- runClosest("", name) }()
		writeFile(t, name, want)
		(<-done).wantSuccess(t, "0,0\n")
	}
}
