package numeric

// Sum adds in an order that is the same on every processor and wherever the values lie in memory, unlike floats.Sum.
//
// Stored fingerprints fix the order: it is the one that floats.Sum takes on amd64 for a slice aligned to 16 bytes.
func Sum(values []float64) float64 {
	var lanes [8]float64
	add := func(width int) {
		if len(values) >= width {
			for i, value := range values[:width] {
				lanes[i] += value
			}
			values = values[width:]
		}
	}
	for len(values) >= len(lanes) {
		add(len(lanes))
	}
	lanes = [8]float64{lanes[0] + lanes[6], lanes[1] + lanes[7], lanes[2] + lanes[4], lanes[3] + lanes[5]}
	add(4)
	lanes = [8]float64{lanes[0] + lanes[2], lanes[1] + lanes[3]}
	add(2)
	lanes[0] += lanes[1]
	add(1)
	return lanes[0]
}
