//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// These tests need a process of their own, so the test binary plays the command.
const runMain = "ANSTAR_TEST_RUN_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(runMain) != "" {
		main()
	}
	os.Exit(m.Run())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	cmd.Env = append(os.Environ(), runMain+"=1", "ANSTAR_KERNEL=")
	err := cmd.Start()
	if errors.Is(err, syscall.ENOEXEC) {
		t.Skip("the test binary runs under an emulator, and cannot start itself")
	}
	must(t, err)
}

func TestInterruptLeavesTheOldOutput(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(sig.String(), func(t *testing.T) {
			// A child inherits an ignored signal, as under nohup, but not a caught one.
			caught := make(chan os.Signal, 1)
			signal.Notify(caught, sig)
			defer signal.Stop(caught)

			dir := t.TempDir()
			out := filepath.Join(dir, "out.csv")
			must(t, os.WriteFile(out, []byte("old"), 0o600))
			files := func() int {
				entries, err := os.ReadDir(dir)
				must(t, err)
				return len(entries)
			}

			cmd := exec.CommandContext(t.Context(), os.Args[0], "closest", "-o", out)
			stdin, err := cmd.StdinPipe()
			must(t, err)
			start(t, cmd)
			fmt.Fprintln(stdin, "0.9,0.05,0.05")
			for deadline := time.Now().Add(time.Minute); files() < 2; time.Sleep(time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("no temporary file appeared")
				}
			}
			must(t, cmd.Process.Signal(sig))
			if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != sig {
				t.Errorf("the command ended with %v, want the signal", err)
			}
			if content, err := os.ReadFile(out); string(content) != "old" || files() != 1 {
				t.Errorf("the output holds %q (%v), among %d files", content, err, files())
			}
		})
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	must(t, r.Close())
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), os.Args[0], "closest")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("1,2\n"), w, &stderr
	start(t, cmd)
	must(t, w.Close())
	if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("the command ended with %v and messages %q", err, stderr.String())
	}
}
