package sample

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// latents makes, for one worker, the function that draws one row of each line's latent variable.
type latents func(s *Source) func(lines []lanes.Row)

// dependent draws the latent variables of the copula, and reads each line's amount from its margin.
func (b builder) dependent(f *dependent.Family) (Sampler, error) {
	margins, err := f.DrawMargins(b.ctx)
	if err != nil {
		return Sampler{}, err
	}
	c, draw := f.Copula, withFrailty(f.Copula)
	if c.Root != nil {
		draw = elliptical(c)
	}
	var scores *dependence.ScoreTable
	if c.Kind != dependence.Gaussian {
		scores = c.Scores()
	}
	return Sampler{4 * f.DrawCost(), func(s *Source) Fill {
		fill, lines := draw(s), make([]lanes.Row, len(margins))
		return func(dst []lanes.Row) {
			for r := range dst {
				fill(lines)
				dst[r] = lanes.Row{}
				for i, m := range margins {
					if scores != nil {
						scores.Convert(lines[i][:])
					}
					m.Amounts(lines[i][:])
					vec.AddScaled(dst[r][:], 1, lines[i][:])
				}
				for lane := 0; f.Span() > 0 && lane < lanes.Width; lane++ {
					dst[r][lane] = f.OnSpan(dst[r][lane])
				}
			}
		}
	}}, nil
}

// fillAll fills any number of rows.
func fillAll(fill Fill, dst []lanes.Row) {
	for rows := range slices.Chunk(dst, lanes.Depth) {
		fill(rows)
	}
}

// logGamma is the logarithm of gamma, also for a shape so small that the draw would underflow.
func logGamma(shape float64) Sampler {
	if shape >= 1 {
		return gamma(shape).log()
	}
	return gamma(shape + 1).log().plus(exponential(-1 / shape))
}

// elliptical mixes independent normals by the root of the correlations. Under a t copula they are first divided by one √(χ²/df).
func elliptical(c *dependence.Copula) latents {
	return func(s *Source) func([]lanes.Row) {
		fill, normals, columns := normal().Start(s), make([]lanes.Row, len(c.Root[0])), [][]float64{}
		for i := range normals {
			columns = append(columns, normals[i][:])
		}
		var fillScale Fill
		if shape := c.Parameter / 2; c.Kind == dependence.StudentT {
			fillScale = logGamma(shape).affine(-math.Log(shape), 1, math.Inf(-1), math.Inf(1)).exp(-0.5, 0).Start(s)
		}
		scale := make([]lanes.Row, 1)
		return func(lines []lanes.Row) {
			if fillAll(fill, normals); fillScale != nil {
				fillScale(scale)
				for _, column := range columns {
					for lane := range column {
						column[lane] *= scale[0][lane]
					}
				}
			}
			for i, loadings := range c.Root {
				vec.FusedMix(lines[i][:], loadings, columns)
			}
		}
	}
}

// withFrailty takes the logarithm of an exponential draw for each line from that of the frailty.
func withFrailty(c *dependence.Copula) latents {
	sign, theta := 1.0, c.Parameter
	if c.Kind == dependence.FlippedClayton {
		sign = -1
	}
	return func(s *Source) func([]lanes.Row) {
		logFrailty := logGamma(1 / theta)
		if c.Kind == dependence.Gumbel {
			logFrailty = exponential(1).log().with(uniform(), func(_ *lanes.Kernels, dst, uniforms []lanes.Row) {
				for lane, u := range &uniforms[0] {
					dst[0][lane] = dependence.LogStable(theta, 1-u, dst[0][lane])
				}
			})
		}
		fillCommon, fillOwn, common := logFrailty.Start(s), exponential(1).log().affine(0, -sign, math.Inf(-1), math.Inf(1)).Start(s), make([]lanes.Row, 1)
		return func(lines []lanes.Row) {
			fillCommon(common)
			fillAll(fillOwn, lines)
			for i := range lines {
				vec.AddScaled(lines[i][:], sign, common[0][:])
			}
		}
	}
}
