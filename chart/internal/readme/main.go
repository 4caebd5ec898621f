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
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	capitals := floats.Span(make([]float64, 41), 0, 40)
	grid, err := ruin.Table(context.Background(), insurer, capitals, []float64{10, 30, 100, ruin.Forever}, nil)
	if err != nil {
		return err
	}
	picture, err := chart.ByCapital(grid, &chart.Options{Title: "Ruin under exponential claims, at a loading of 10%", Log: true, Width: 640, Height: 360})
	if err != nil {
		return err
	}
	return picture.Save(path)
}
