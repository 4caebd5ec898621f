//go:build !amd64 || purego

package lanes

import "github.com/goruin/ruin/internal/kernel/cpu"

func assembly(cpu.Level) *Kernels { return nil }
