// This program writes the assembly of packages vec and fft, once for each register width.
// Run it with go generate in those packages.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	flag.Parse()
	kernels, ok := map[string]func(*machine){"vec": vecKernels, "fft": fftKernels}[flag.Lookup("pkg").Value.String()]
	if !ok {
		log.Fatal("-pkg must be vec or fft")
	}
	ConstraintExpr("!purego")
	kernels(&machine{name: "AVX2", lanes: 4, registers: 16})
	kernels(&machine{name: "AVX512", lanes: 8, registers: 32})
	Generate()
}
