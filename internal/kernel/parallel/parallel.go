// Package parallel is the library's worker pool: it spreads independent tasks over goroutines.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines are worth running under a limit, where 0 means no limit: at most one for each core.
func Workers(limit int) int {
	cores := runtime.GOMAXPROCS(0)
	return min(cmp.Or(limit, cores), cores)
}

// For calls task for each index below n on up to workers goroutines, where 0 means one for each core.
// It returns the error of the lowest index that fails. A panic, as from a user's own law, is raised again in the caller.
func For(workers, n int, task func(index int) error) error {
	return ForWorkers(Workers(workers), n, func(_, index int) error { return task(index) })
}

// ForWorkers is For with memory for each goroutine: it tells a task which of the workers, from 0 up, is running it.
// Tasks begin in the order of their indices.
func ForWorkers(workers, n int, task func(worker, index int) error) error {
	var (
		next    atomic.Int64
		mu      sync.Mutex
		failure error
		failed  = n
		reraise func()
		running sync.WaitGroup
	)
	work := func(worker int) {
		defer running.Done()
		defer func() {
			if cause := recover(); cause != nil {
				next.Store(int64(n))
				mu.Lock()
				defer mu.Unlock()
				reraise = func() { panic(cause) }
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if err := task(worker, i); err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < failed {
					failure, failed = err, i
				}
				mu.Unlock()
			}
		}
	}
	workers = max(min(workers, n), 1)
	running.Add(workers)
	for worker := 1; worker < workers; worker++ {
		go work(worker)
	}
	work(0)
	running.Wait()
	if reraise != nil {
		reraise()
	}
	return failure
}
