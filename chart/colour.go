package chart

import "image/color"

// colour returns the ink for curve i of n. A few get Okabe and Ito's colours, less the yellow that fades on white.
// More get a ramp from dark to light, whose order shows without any sense of hue.
func colour(i, n int) color.NRGBA {
	distinct := [...]color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}
	if n <= len(distinct) {
		return distinct[i]
	}
	mix := func(dark, light int) uint8 { return uint8(dark + (light-dark)*i/(n-1)) }
	return color.NRGBA{mix(0, 240), mix(32, 190), mix(110, 40), 255}
}

// neutral is the ink of what belongs to no one curve.
func neutral() color.NRGBA { return color.NRGBA{70, 70, 70, 255} }

func faded(ink color.NRGBA, opacity float64) color.NRGBA {
	ink.A = uint8(255 * opacity)
	return ink
}
