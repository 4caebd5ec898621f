package continuous

import "github.com/goruin/ruin/model"

// makeMonotone moves each value that errors have put out of order with its neighbour, at a lower capital
// or a longer horizon. It is the less accurate of the two that gives way, so no Error grows.
func makeMonotone(cells []model.Estimate, columns int) {
	eachHigher := func(k int, visit func(higher *model.Estimate)) {
		if k >= columns {
			visit(&cells[k-columns])
		}
		if (k+1)%columns != 0 {
			visit(&cells[k+1])
		}
	}
	// The order in which each cell follows its higher neighbours.
	nth := func(n int) int { return n - n%columns + columns - 1 - n%columns }
	for n := len(cells) - 1; n >= 0; n-- {
		cell := &cells[nth(n)]
		eachHigher(nth(n), func(higher *model.Estimate) {
			if higher.Value < cell.Value && higher.Error > cell.Error {
				higher.Value, higher.Upper = cell.Value, max(higher.Upper, cell.Value)
			}
		})
	}
	for n := range cells {
		cell := &cells[nth(n)]
		eachHigher(nth(n), func(higher *model.Estimate) {
			if higher.Value < cell.Value {
				cell.Value, cell.Lower = higher.Value, min(cell.Lower, higher.Value)
			}
		})
	}
}
