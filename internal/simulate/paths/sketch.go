package paths

import (
	"math"
	"math/bits"
)

// A Bucket counts the numbers in a narrow range.
type Bucket struct {
	Count       int
	Least, Most float64
	fractions   uint64 // the sum of the bits that follow those which name the bucket: an integer, so its order cannot matter
}

const (
	pageBits = 10
	// A whole sketch has 2^pageBits buckets to each power of 2, and sums the next fractionBits bits of each number.
	wholeShift    = 52 - pageBits
	fractionBits  = 22
	fractionShift = wholeShift - fractionBits
	zoomBits      = 14
)

// A Sketch is a histogram of non-negative numbers by their leading bits, so it needs no scale and its size is bounded.
// It is the same whatever the order in which numbers are added and sketches merged.
type Sketch struct {
	first, span uint64
	shift       int
	pages       []*[1 << pageBits]Bucket
}

// NewSketch returns a sketch of all finite numbers, in buckets no wider than a thousandth of their contents.
func NewSketch() *Sketch { return newSketch(0, math.Float64bits(math.MaxFloat64), wholeShift) }

// Zoom returns a sketch of the bucket's range alone, in much narrower buckets.
func (b Bucket) Zoom() *Sketch {
	first := math.Float64bits(b.Least)
	span := math.Float64bits(b.Most) - first
	return newSketch(first, span, max(bits.Len64(span)-zoomBits, 0))
}

func newSketch(first, span uint64, shift int) *Sketch {
	return &Sketch{first, span, shift, make([]*[1 << pageBits]Bucket, span>>shift>>pageBits+1)}
}

// Blank returns an empty sketch with the same buckets.
func (s *Sketch) Blank() *Sketch { return newSketch(s.first, s.span, s.shift) }

// Add counts a number, if it lies in the sketch's range. +Inf counts as the greatest finite number.
func (s *Sketch) Add(x float64) {
	x = min(math.Abs(x), math.MaxFloat64)
	if offset := math.Float64bits(x) - s.first; offset <= s.span {
		s.bucket(offset >> s.shift).merge(Bucket{1, x, x, offset >> fractionShift & (1<<fractionBits - 1)})
	}
}

func (s *Sketch) bucket(index uint64) *Bucket {
	page := &s.pages[index>>pageBits]
	if *page == nil {
		*page = new([1 << pageBits]Bucket)
	}
	return &(*page)[index&(1<<pageBits-1)]
}

func (b *Bucket) merge(other Bucket) {
	if b.Count > 0 {
		other = Bucket{b.Count + other.Count, min(b.Least, other.Least), max(b.Most, other.Most), b.fractions + other.fractions}
	}
	*b = other
}

// Merge adds the contents of a sketch with the same buckets.
func (s *Sketch) Merge(other *Sketch) {
	for _, b := range other.Buckets() {
		s.bucket((math.Float64bits(b.Least) - s.first) >> s.shift).merge(b)
	}
}

// Buckets returns those that are not empty, in ascending order.
func (s *Sketch) Buckets() []Bucket {
	var buckets []Bucket
	for _, page := range s.pages {
		if page == nil {
			continue
		}
		for _, b := range page {
			if b.Count > 0 {
				buckets = append(buckets, b)
			}
		}
	}
	return buckets
}

// Mean returns the mean of a bucket of a whole sketch, to nine digits.
func (b Bucket) Mean() float64 {
	floor := math.Float64bits(b.Least) >> wholeShift << wholeShift
	fraction := (float64(b.fractions)/float64(b.Count) + 0.5) * (1 << fractionShift)
	return min(max(math.Float64frombits(floor+uint64(fraction)), b.Least), b.Most)
}

// Find returns the bucket that holds the number of a given place, counted from 1 at the largest, and its place within that bucket.
func Find(buckets []Bucket, place int) (Bucket, int) {
	i := len(buckets) - 1
	for ; place > buckets[i].Count; i-- {
		place -= buckets[i].Count
	}
	return buckets[i], place
}

// Total returns how many numbers the buckets hold.
func Total(buckets []Bucket) int {
	count := 0
	for _, b := range buckets {
		count += b.Count
	}
	return count
}
