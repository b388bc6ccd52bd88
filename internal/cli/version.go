package cli

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/anstar-go/anstar"
)

// version names the release or commit, the toolchain and the kernel in use.
func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	return fmt.Sprintf("%s (%s, %s/%s, kernel %s)", release, runtime.Version(), runtime.GOOS, runtime.GOARCH, anstar.Kernel())
}

// noteKernel speaks for the library, which passes over a kernel that it lacks in silence.
func (a *app) noteKernel() {
	if asked := os.Getenv("ANSTAR_KERNEL"); asked != "" && asked != anstar.Kernel() {
		a.notef("ANSTAR_KERNEL=%q names no kernel that this CPU and build have; using %s", asked, anstar.Kernel())
	}
}
