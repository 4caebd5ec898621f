package fault

import (
	"context"
	"errors"
	"fmt"
)

// Ended returns the error of a context that err matches, or nil.
func Ended(err error) error {
	for _, cause := range []error{context.DeadlineExceeded, context.Canceled} {
		if errors.Is(err, cause) {
			return cause
		}
	}
	return nil
}

// WithResult returns the error to go with the best result so far: that of a context then matches ErrTolerance too.
// Any other stays as it is.
func WithResult(err error) error {
	if cause := Ended(err); cause != nil {
		return fmt.Errorf("%w, and so %w; use the best estimate so far, or allow more time", cause, ErrTolerance)
	}
	return err
}

// WithoutResult undoes WithResult, for a caller that can make nothing of what it was given.
func WithoutResult(err error) error { return First(Ended(err), err) }

// HasResult reports whether a result that comes with err can be used.
func HasResult(err error) bool { return err == nil || errors.Is(err, ErrTolerance) }
