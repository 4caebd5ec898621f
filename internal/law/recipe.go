package law

// A Prepared law has been flattened, and remembers what from, so that it can be stored and compared.
type Prepared interface {
	// Recipe returns a law of package dist that is a plain struct, or an [Empirical]. It is nil for a law that was made from code.
	Recipe() any
}

// Empirical is the recipe of dist.Empirical.
type Empirical struct{ Sample []float64 }
