// This program writes the assembly of package lanes, once for each register width. Run it with go generate there.
// Each kernel follows its portable twin operation by operation.
package main

import (
	"flag"
	"log"
	"os"
	"regexp"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These stand in for the types of package lanes in the signatures.
type (
	Row      struct{}
	IndexRow struct{}
	Stream   struct{}
	Mean     struct{}
	Choices  struct{}
	Clocks   struct{}
	Account  struct{}
	Position struct{}
	Fund     struct{}
	Terms    struct{}
)

func main() {
	Package(".")
	ConstraintExpr("!purego")
	constants := map[uint64]operand.Mem{}
	for _, m := range []*machine{
		{name: "AVX2", bytes: 32, stride: 32, unroll: 2, constants: constants},
		{name: "AVX512", bytes: 64, stride: 64, unroll: 4, constants: constants},
	} {
		m.streamKernels()
		m.elementaryKernels()
		m.replaceKernel()
		m.mergeKernel()
		m.discountKernel()
		m.walkKernel()
		m.growKernel()
		m.untilKernel()
		m.aboveKernel()
	}
	Generate()

	// avo spills silently into registers that only AVX-512 has.
	out, err := os.ReadFile(flag.Lookup("out").Value.String())
	if err != nil {
		log.Fatal(err)
	}
	if register := regexp.MustCompile(`\bY(1[6-9]|[23]\d)\b`).Find(out); register != nil {
		log.Fatalf("an AVX2 kernel uses %s", register)
	}
}
