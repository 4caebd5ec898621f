package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/goruin/ruin/dist"
)

// capitalYears is the return period of the loss that capital must cover: a chance of 0.5%.
const capitalYears = 200

// A tower is layers, from the lowest up.
type tower []dist.Layer

func (t tower) String() string {
	names := make([]string, len(t))
	for i, l := range t {
		names[i] = brief(l.Limit) + " xs " + brief(l.Attachment)
	}
	return strings.Join(names, " + ")
}

// net is the law of what a year costs under a tower, with its premiums.
func (s *study) net(t tower) dist.Law { return dist.Net{Count: s.count, Size: s.size, Layers: t} }

// towers cuts layers at the occurrence losses of some return periods, rounded. It returns each layer alone, and then ever more from the top down.
func (s *study) towers(occurrence map[float64]float64, loading float64) ([]tower, error) {
	var edges []float64
	for _, years := range []float64{10, 50, 250} {
		edges = append(edges, round(occurrence[years], 2))
	}
	edges = slices.Compact(edges)
	var whole tower
	var towers []tower
	for i, top := range edges[1:] {
		layer, err := s.priced(edges[i], round(top-edges[i], 12), loading) // 12 digits drop what subtraction has added
		if err != nil {
			return nil, err
		}
		whole, towers = append(whole, layer), append(towers, tower{layer})
	}
	for i := len(whole) - 2; i >= 0; i-- {
		towers = append(towers, whole[i:])
	}
	return towers, nil
}

// priced returns a layer with one reinstatement at 100%, whose premiums are on average 1 + loading times what it pays.
func (s *study) priced(attachment, limit, loading float64) (dist.Layer, error) {
	layer := dist.Layer{Attachment: attachment, Limit: limit, AggregateLimit: limit}
	restored, restoredErr := s.paid(layer) // only the first limit is restored
	layer.AggregateLimit = 2 * limit
	paid, paidErr := s.paid(layer)
	layer.Price = (1 + loading) * paid / (1 + restored/limit)
	layer.Reinstatement = layer.Price
	return layer, errors.Join(restoredErr, paidErr)
}

// paid returns the mean payment of a layer that has no price yet: what it takes off the mean annual loss.
func (s *study) paid(layer dist.Layer) (float64, error) {
	net, err := s.net(tower{layer}).Mean()
	return max(s.mean-net, 0), err
}

// printTowers sets each tower's mean cost beside the capital that it saves.
func (s *study) printTowers(ctx context.Context, w io.Writer, towers []tower, loading float64) error {
	if len(towers) == 0 {
		_, err := fmt.Fprintln(w, "\nThe occurrence losses are all alike, so there is no layer to weigh.")
		return err
	}
	gross, err := s.losses(ctx, s.aggregate(), []float64{capitalYears}, grossTolerance)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\nEach layer has one reinstatement at 100%%, and a loading of %.4g%%. Its cost is the mean of its premiums less what it pays.\n", 100*loading)
	fmt.Fprintf(w, "Capital saved is the fall in the aggregate loss at %d years, with the premiums counted as losses.\n\n", capitalYears)
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "tower\tprice\tcost\tnet loss\tcapital saved\tcost of that capital")
	for _, t := range towers {
		mean, meanErr := s.net(t).Mean()
		net, err := s.losses(ctx, s.net(t), []float64{capitalYears}, netTolerance)
		if err := errors.Join(meanErr, err); err != nil {
			return fmt.Errorf("%v: %w", t, err)
		}
		price := 0.0
		for _, l := range t {
			price += l.Price
		}
		cost, saved, rate := mean-s.mean, roundLike(gross[0]-net[0], gross[0]), "-"
		if loading == 0 {
			cost = 0 // and not what rounding leaves of it
		}
		if saved > 0 {
			rate = fmt.Sprintf("%.1f%%", 100*cost/saved)
		}
		fmt.Fprintf(table, "%v\t%s\t%s\t%s\t%s\t%s\n", t, money(price), money(cost), money(net[0]), brief(saved), rate)
	}
	return table.Flush()
}
