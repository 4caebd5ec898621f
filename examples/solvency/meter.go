package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

// A meter shows progress on one line of a terminal, and rubs it out afterwards.
// It needs no escape codes, which not every terminal has.
type meter struct {
	terminal io.Writer // nil: show nothing
	shown    time.Time
}

const (
	meterWidth = 50
	meterPause = 100 * time.Millisecond
)

func newMeter(w io.Writer) *meter {
	if file, ok := w.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return &meter{terminal: w}
		}
	}
	return &meter{}
}

// track returns the Progress option for a task.
func (m *meter) track(task string) func(done, total int) {
	if m.terminal == nil {
		return nil
	}
	m.show("Working on " + task)
	return func(done, total int) {
		if total > 0 && time.Since(m.shown) >= meterPause {
			m.show(fmt.Sprintf("Working on %s: %.0f%% of this pass", task, 100*float64(done)/float64(total)))
		}
	}
}

func (m *meter) clear() {
	if m.terminal != nil {
		m.show("")
	}
}

func (m *meter) show(text string) {
	fmt.Fprintf(m.terminal, "\r%-*s\r", meterWidth, text)
	m.shown = time.Now()
}
