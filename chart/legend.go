package chart

import (
	"image/color"
	"sort"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	rowHeight   = 20 * pixel
	swatchWidth = 32 * pixel
	entryGap    = 18 * pixel
)

// A legend is centred rows of entries below the axes. That of gonum/plot lies on top of the data.
type legend struct {
	rows  []legendRow
	style text.Style
}

type legendRow struct {
	entries []layer
	width   vg.Length
}

func newLegend(layers []layer, width vg.Length) legend {
	key := legend{style: lettering(12)}
	for _, l := range layers {
		if l.label = clip(l.label, key.style, width-swatchWidth); l.label == "" {
			continue
		}
		if len(key.rows) == 0 || key.rows[len(key.rows)-1].width+entryGap+key.widthOf(l) > width {
			key.rows = append(key.rows, legendRow{width: -entryGap})
		}
		row := &key.rows[len(key.rows)-1]
		row.entries, row.width = append(row.entries, l), row.width+entryGap+key.widthOf(l)
	}
	return key
}

func (key legend) widthOf(l layer) vg.Length { return swatchWidth + key.style.Width(l.label) }

func (key legend) height() vg.Length { return vg.Length(len(key.rows)) * (rowHeight + 2*pixel) }

func (key legend) draw(c draw.Canvas) {
	for i, row := range key.rows {
		x, y := c.Center().X-row.width/2, c.Min.Y+vg.Length(len(key.rows)-1-i)*rowHeight+6*pixel
		for _, l := range row.entries {
			switch l.shape {
			case remark:
			case dots:
				drawDot(c, l.ink, vg.Point{X: x + swatchWidth/2, Y: y})
			default:
				c.StrokeLine2(l.stroke(), x, y, x+swatchWidth-6*pixel, y)
			}
			c.FillText(key.style, vg.Point{X: x + swatchWidth, Y: y - 6*pixel}, l.label)
			x += key.widthOf(l) + entryGap
		}
	}
}

func lettering(pixels vg.Length) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: pixels * pixel}
	return text.Style{Color: color.Black, Font: face, Handler: text.Plain{Fonts: font.DefaultCache}}
}

// clip returns the text as one line that is legal in XML, cut short if it is wider than the room.
func clip(s string, style text.Style, room vg.Length) string {
	const mostLetters = 1000
	var letters []rune
	for _, r := range s {
		if !unicode.IsGraphic(r) && !unicode.Is(unicode.Cf, r) { // Cf has the joiners and marks of direction that Persian and other scripts need
			r = ' '
		}
		if letters = append(letters, r); len(letters) == mostLetters {
			break
		}
	}
	if whole := strings.TrimSpace(string(letters)); style.Width(whole) <= room {
		return whole
	}
	tooMany := sort.Search(len(letters), func(n int) bool { return style.Width(string(letters[:n])+"…") > room })
	return string(letters[:max(tooMany-1, 0)]) + "…"
}
