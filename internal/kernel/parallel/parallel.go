// Package parallel spreads independent tasks over goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls task for each index below n on up to workers goroutines, where 0 means one for each core.
// It returns the error of the lowest index that fails. A panic, as from a user's own law, is raised again in the caller.
func For(workers, n int, task func(index int) error) error {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next    atomic.Int64
		mu      sync.Mutex
		failure error
		failed  = n
		reraise func()
		running sync.WaitGroup
	)
	work := func() {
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
			if err := task(i); err != nil {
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
	for range workers - 1 {
		go work()
	}
	work()
	running.Wait()
	if reraise != nil {
		reraise()
	}
	return failure
}
