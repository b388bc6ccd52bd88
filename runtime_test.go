package anstar_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
)

// builtWith reports whether a build flag's value contains a word.
func builtWith(flag, word string) bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == flag && slices.Contains(strings.Split(s.Value, ","), word)
	})
}

func skipUnderRace(t *testing.T) {
	if builtWith("-race", "true") {
		t.Skip("under -race, sync.Pool drops items on purpose")
	}
}

func (c call[D, S]) allocations() float64 {
	dst := make([]D, len(c.src))
	return testing.AllocsPerRun(3, func() { _ = c.f(c.lattice, dst, c.src) })
}

func TestWarmCallsDoNotAllocate(t *testing.T) {
	skipUnderRace(t)
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{1, 3, 8, 13, 40, 300, 5000}, []int{8, 301})...) {
		for _, rows := range []int{1, 1 + sized(1500, 400)/l.Width()} {
			// Ties leave the filter, but these need no big integers.
			ties := latticetest.Numerators(l, latticetest.MixedRationals, 64, rows, s.nextSeed())
			addRows(s, l, "ties", over(ties, 64))
			addKind[float32](s, l, latticetest.Uniform, rows)
			s.addRationals(l, latticetest.MixedRationals, 100, rows)
		}
	}
	s.each(func(t *testing.T, c trial) {
		if err := c.compare(allRows); err != nil {
			t.Fatal(err)
		}
		if n := c.allocations(); n != 0 {
			t.Errorf("%v: %v allocations a call", c, n)
		}
	})
}

func TestStackArraysDoNotEscape(t *testing.T) {
	skipUnderRace(t)
	latticetest.EachKernel(t, func(t *testing.T) {
		for _, l := range latticetest.OfWidth(8) {
			n := testing.AllocsPerRun(10, func() {
				var singles [8 * tileRows]float32
				var doubles [8 * tileRows]float64
				var k [8 * tileRows]int64
				for _, err := range [...]error{
					anstar.Closest(l, singles[:], singles[:]),
					anstar.Closest(l, doubles[:8], doubles[8:16]),
					anstar.ClosestInt(l, k[:], singles[:]),
					anstar.ClosestInt(l, k[:], doubles[:]),
					anstar.ClosestRational(l, k[:], k[:], 3),
					anstar.Point(l, singles[:], k[:]),
					anstar.Point(l, doubles[:], k[:]),
				} {
					if err != nil {
						t.Fatal(err)
					}
				}
			})
			if n != 0 {
				t.Errorf("%v: %v allocations", l, n)
			}
		}
	})
}

// Each goroutine goes through the trials in its own order, so the pooled scratch
// keeps changing hands, lattice and width.
func TestConcurrentCalls(t *testing.T) {
	s := &suite{t: t}
	for _, l := range latticetest.OfWidth(sized([]int{3, 8, 21, 150}, []int{8, 21})...) {
		s.addEveryType(l, tileRows)
		addKind[float64](s, l, latticetest.Mixed, tileRows)
	}
	latticetest.EachKernel(t, func(t *testing.T) {
		var group sync.WaitGroup
		for g := range sized(8, 3) {
			group.Go(func() {
				for _, i := range rand.New(rand.NewPCG(1, uint64(g))).Perm(len(s.trials)) {
					if err := s.trials[i].compare([]int{allRows, 2}[g%2]); err != nil {
						t.Error(err)
						return
					}
					runtime.Gosched()
				}
			})
		}
		group.Wait()
	})
}

func TestCallsStartNoGoroutines(t *testing.T) {
	created := func() uint64 {
		sample := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	latticetest.EachKernel(t, func(t *testing.T) {
		for _, l := range latticetest.OfWidth(8) {
			src := latticetest.Rows[float64](l, latticetest.Uniform, sized(1<<14, 1<<6), 1)
			runtime.GC() // starts the collector's own goroutines
			before := created()
			integerForms(t, l, src)
			if n := created() - before; n != 0 {
				t.Errorf("%v: %d goroutines started", l, n)
			}
		}
	})
}

// usableKernels says from the CPU's features which kernels should run, slowest first.
func usableKernels() []string {
	usable := []string{"portable"}
	if builtWith("-tags", "purego") {
		return usable
	}
	x := &cpu.X86
	if runtime.GOARCH == "amd64" && x.HasAVX2 && x.HasFMA {
		usable = append(usable, "avx2")
		if x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
			usable = append(usable, "avx512")
		}
	}
	if runtime.GOARCH == "arm64" {
		usable = append(usable, "neon")
	}
	return usable
}

func TestKernelFromEnvironment(t *testing.T) {
	const childMark = "ANSTAR_TEST_PRINT_KERNEL"
	if os.Getenv(childMark) != "" {
		fmt.Println(anstar.Kernel())
		return
	}
	if testing.Short() {
		t.Skip("it forks, which can hang under an emulator")
	}
	program, err := os.Executable()
	if err != nil {
		t.Skipf("cannot find the test binary: %v", err)
	}
	usable := usableKernels()
	for _, name := range []string{"", "portable", "avx2", "avx512", "neon", "no such kernel"} {
		child := exec.Command(program, "-test.run=^TestKernelFromEnvironment$")
		child.Env = append(os.Environ(), childMark+"=1", "ANSTAR_KERNEL="+name, "GORACE=atexit_sleep_ms=0")
		out, err := child.Output()
		if errors.Is(err, syscall.ENOEXEC) {
			t.Skip("the test binary runs under an emulator and cannot start itself")
		}
		want := usable[len(usable)-1]
		if slices.Contains(usable, name) {
			want = name
		}
		if got, _, _ := strings.Cut(string(out), "\n"); err != nil || got != want {
			t.Errorf("ANSTAR_KERNEL=%q gave the kernel %q and the error %v, want %q", name, got, err, want)
		}
	}
}

func TestKernelNamesTheOneInUse(t *testing.T) {
	latticetest.EachKernel(t, func(t *testing.T) {
		if !strings.HasSuffix(t.Name(), "/"+anstar.Kernel()) {
			t.Errorf("Kernel() = %q", anstar.Kernel())
		}
	})
}
