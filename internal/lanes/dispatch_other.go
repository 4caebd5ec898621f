//go:build !amd64 || purego

package lanes

import "github.com/goruin/ruin/internal/cpu"

func assembly(cpu.Level) *Kernels { return nil }
