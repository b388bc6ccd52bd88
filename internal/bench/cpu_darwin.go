package bench

import "syscall"

func systemCPUName() string {
	name, _ := syscall.Sysctl("machdep.cpu.brand_string") // without it the name is unknown
	return name
}
