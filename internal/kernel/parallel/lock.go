package parallel

import "context"

// A Lock is a mutex that a goroutine stops waiting for when its context ends.
type Lock chan struct{}

// NewLock returns one that is free.
func NewLock() Lock { return make(Lock, 1) }

// Acquire takes the lock, at once if it is free. Its only error is the context's.
func (l Lock) Acquire(ctx context.Context) error {
	select {
	case l <- struct{}{}:
		return nil
	default:
	}
	select {
	case l <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Release frees it.
func (l Lock) Release() { <-l }
