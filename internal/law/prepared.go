package law

// This file is how packages above dist get at the flat form of a law, which dist does not export.

// A Holder is what dist.Prepare returns: the way from a public law to its form.
type Holder interface{ Form() (*Law, error) }

// A Prepared law has been flattened, and remembers what from, so that it can be stored and compared.
type Prepared interface {
	// Definition returns a law of package dist that is a plain struct, or an [Empirical]. It is nil for a law that was made from code.
	Definition() any
}

// Empirical is the definition of dist.Empirical.
type Empirical struct{ Sample []float64 }
