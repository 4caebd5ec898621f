package chart_test

import (
	"bytes"
	"context"
	"fmt"
	"image/png"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func ExampleByCapital() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Gamma{Shape: 2, Rate: 2})}
	capitals := []float64{0, 5, 10, 15, 20}
	grid, err := ruin.Table(context.Background(), insurer, capitals, []float64{10, ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	bounds := make([]float64, len(capitals))
	for i, capital := range capitals {
		if bounds[i], err = ruin.Bound(insurer, capital); err != nil {
			log.Fatal(err)
		}
	}
	picture, err := chart.ByCapital(grid, &chart.Options{Log: true, Bounds: bounds})
	if err != nil {
		log.Fatal(err)
	}
	for _, entry := range []string{"horizon 10", "forever", "upper bound"} {
		fmt.Println(entry, strings.Contains(picture.SVG(), entry))
	}
	// Output:
	// horizon 10 true
	// forever true
	// upper bound true
}

func ExampleByHorizon() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1.2}, Claims: dist.Exponential{Rate: 1}}
	grid, err := ruin.Table(context.Background(), insurer, []float64{2, 5}, []float64{1, 5, 10, 20, 50, ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.ByHorizon(grid, &chart.Options{XLabel: "years", Width: 600, Height: 400})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := picture.WritePNG(&file); err != nil {
		log.Fatal(err)
	}
	image, err := png.Decode(&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(image.Bounds().Size())
	// Output: (600,400)
}

func ExamplePaths() {
	insurer := model.Continuous{PremiumRate: 0.5, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	paths, err := montecarlo.SamplePaths(context.Background(), insurer, 10, 500, 20, 1)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.Paths(paths, &chart.Options{Title: "Premiums at half the cost of claims"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "20 ruined"))
	// Output: true
}

func ExampleTimeOfRuin() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	outcome, err := montecarlo.Outcomes(context.Background(), insurer, 5, 100, nil)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.TimeOfRuin(outcome, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "probability of ruin in each span of 2"))
	// Output: true
}

func ExampleInPeriod() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Geometric{P: 0.55}}
	grid, err := discrete.InPeriod(context.Background(), insurer, []float64{2, 4}, []float64{1, 2, 3, 4, 5, 6, 7, 8}, nil)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.InPeriod(grid, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "capital 4"))
	// Output: true
}

func ExampleCurves() {
	capitals := []float64{0, 1, 2}
	picture, err := chart.Curves([]chart.Curve{
		{Label: "gross", X: capitals, Y: []float64{0.8, 0.5, 0.3}},
		{Label: "net of reinsurance", X: capitals, Y: []float64{0.9, 0.4, 0.1}, Dashed: true},
	}, &chart.Options{Title: "Fire & theft", XLabel: "capital", YLabel: "probability of ruin"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "Fire &amp; theft"))
	// Output: true
}

func ExampleChart_WithTarget() {
	insurer := model.Continuous{PremiumRate: 1.2e6, Claims: model.Poisson(10, dist.Exponential{Rate: 1e-5})}
	grid, err := ruin.Table(context.Background(), insurer, []float64{0, 1e6, 2e6, 3e6, 4e6}, []float64{ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.ByCapital(grid, &chart.Options{Log: true})
	if err != nil {
		log.Fatal(err)
	}
	if picture, err = picture.WithTarget(0.005); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "target 0.5%"), strings.Contains(picture.SVG(), "2.5m"))
	// Output: true true
}

// Quantiles and MeanExcess take the same arguments.
func ExampleTail() {
	losses := []float64{1.1e6, 1.2e6, 1.4e6, 1.7e6, 2.1e6, 2.9e6, 4.8e6, 13e6}
	picture, err := chart.Tail(losses, []chart.NamedLaw{
		{Label: "Pareto", Law: dist.ParetoI{Shape: 1.1, Min: 1e6}},
		{Label: "lognormal", Law: dist.Truncated{Min: 1e6, Max: math.Inf(1), Size: dist.LogNormal{Mu: 14, Sigma: 1}}},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "8 losses"), strings.Contains(picture.SVG(), "10m"))
	// Output: true true
}

// Losses below 1,000 are never reported, and the policy stops at 50,000. CensoredQuantiles and CensoredMeanExcess take the same arguments.
func ExampleCensoredTail() {
	amounts, _ := dist.LogNormal{Mu: 8, Sigma: 1.5}.Sample(1000, 1)
	var losses []fit.Loss
	for _, x := range amounts {
		if x >= 1000 {
			losses = append(losses, fit.Loss{Amount: min(x, 50_000), Threshold: 1000, Censored: x >= 50_000})
		}
	}
	result, err := fit.Severity(context.Background(), fit.LogNormal, losses)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.CensoredTail(losses, []chart.NamedLaw{{Label: "lognormal", Law: result.Law}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "losses from 1000"), strings.Contains(picture.SVG(), "censored"))
	// Output: true true
}

func ExampleFan() {
	insurer := model.Accounts{
		Insurer: model.Periodic{Premium: dist.Constant{Value: 105e6}, Claims: dist.Gamma{Shape: 100, Rate: 1e-6}},
		Floors:  []float64{25e6, 26e6, 27e6, 28e6, 29e6},
	}
	paths, err := montecarlo.SamplePaths(context.Background(), insurer, 60e6, 5, 10_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := chart.Fan(paths, insurer.Floors, &chart.Options{XLabel: "year"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), "0.5% to 99.5%"), strings.Contains(picture.SVG(), "floor"))
	// Output: true true
}

func ExampleExceedance() {
	years := []float64{10, 50, 100, 200, 1000}
	picture, err := chart.Exceedance([]chart.Curve{
		{Label: "gross", X: years, Y: []float64{12e6, 20e6, 23e6, 27e6, 34e6}},
		{Label: "net", X: years, Y: []float64{8e6, 11e6, 13e6, 16e6, 22e6}, Dashed: true},
	}, &chart.Options{XLabel: "return period in years"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(picture.SVG(), ">200<"))
	// Output: true
}

func ExampleChart_Save() {
	picture, err := chart.Curves([]chart.Curve{{X: []float64{0, 10}, Y: []float64{0.9, 0.4}}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "charts")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.Save(filepath.Join(folder, "ruin.svg")))
	fmt.Println(picture.Save("ruin.gif"))
	if err := os.RemoveAll(folder); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <nil>
	// path is "ruin.gif"; end it with .png or .svg
}
