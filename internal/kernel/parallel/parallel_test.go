package parallel_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/goruin/ruin/internal/kernel/parallel"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 7, 500} {
		runs := make([]int, 100)
		err := parallel.For(workers, len(runs), func(i int) error { runs[i]++; return nil })
		if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("%d workers: runs %v, error %v", workers, runs, err)
		}
	}
}

func TestTheFirstFailureIsReturned(t *testing.T) {
	err := parallel.For(4, 100, func(i int) error {
		if i >= 30 {
			return fmt.Errorf("task %d", i)
		}
		return nil
	})
	if fmt.Sprint(err) != "task 30" {
		t.Errorf("got %v, want task 30", err)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "bad law" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = parallel.For(4, 100, func(int) error { panic("bad law") })
}
