// Readme draws the chart that the README shows. Run it with: go generate ./chart
package main

import (
	"context"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: readme FILE")
	}
	if err := save(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func save(path string) error {
	claims := dist.Compound{
		Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000},
		Size:  dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}},
	}
	insurer := model.Periodic{Premium: dist.Constant{Value: 253e6}, Claims: claims}
	capitals := floats.Span(make([]float64, 36), 0, 35e6)
	grid, err := ruin.Table(context.Background(), insurer, capitals, []float64{1, 2, 5}, nil)
	if err != nil {
		return err
	}
	picture, err := chart.ByCapital(grid, &chart.Options{Title: "Ruin of the motor book within one, two and five years", Log: true, Width: 640, Height: 360})
	if err != nil {
		return err
	}
	if picture, err = picture.WithTarget(0.005); err != nil {
		return err
	}
	return picture.Save(path)
}
