package main

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/testkit"
)

func TestThePageShowsThisProgramAndItsOutput(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	sources := map[string]string{"go": string(testkit.Must(os.ReadFile("main.go"))) + string(testkit.Must(os.ReadFile("capital.go"))), "text": out.String(), "csv": lossFile + eventFile}
	page := string(testkit.Must(os.ReadFile("../../docs/walkthrough.md")))
	blocks := regexp.MustCompile("(?s)```(go|text|csv)\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(sources[block[1]], block[2]) {
			t.Errorf("the page has\n%s\nwhich is not in\n%s", block[2], sources[block[1]])
		}
	}
}

func TestAYearWithNoLossIsCounted(t *testing.T) {
	_, counts, err := read(strings.NewReader("year,loss\n2018,2e5\n2015,3e5\n2015,4e5\n"))
	if err != nil || !slices.Equal(counts, []int{2, 0, 0, 1}) {
		t.Errorf("got %v, %v", counts, err)
	}
}
