package bench

import "os"

func systemCPUName() string { return os.Getenv("PROCESSOR_IDENTIFIER") }
