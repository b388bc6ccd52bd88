//go:build !darwin && !windows

package bench

import "os"

func systemCPUName() string {
	text, _ := os.ReadFile("/proc/cpuinfo") // without it the name is unknown
	return nameInCPUInfo(string(text))
}
