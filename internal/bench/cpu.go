package bench

import (
	"cmp"
	"strings"
)

func cpuName() string { return cmp.Or(strings.TrimSpace(systemCPUName()), "unknown") }

// nameInCPUInfo finds the CPU's name in the text of Linux's /proc/cpuinfo.
func nameInCPUInfo(text string) string {
	fields := map[string]string{}
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(line, ":")
		key = strings.TrimSpace(key)
		fields[key] = cmp.Or(fields[key], strings.TrimSpace(value))
	}
	if part := fields["CPU part"]; part != "" && fields["model name"] == "" { // arm64 has only numbers
		return "implementer " + fields["CPU implementer"] + ", part " + part
	}
	return cmp.Or(fields["model name"], fields["cpu"])
}
