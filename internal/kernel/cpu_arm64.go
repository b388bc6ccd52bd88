//go:build !purego

package kernel

// Every arm64 CPU that runs Go has NEON.
func (i isa) available() bool { return i == portable || i == neon }
