//go:build !amd64 || purego

package fft

import "github.com/goruin/ruin/internal/kernel/cpu"

func kernelsOf(cpu.Level) kernels { return portableKernels() }
