package model_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func ExamplePeriodic() {
	insurer := model.Periodic{
		Premium:  dist.Constant{Value: 2.2},
		Claims:   markov.Chain{Values: []float64{1, 5}, P: [][]float64{{0.9, 0.1}, {0.4, 0.6}}},
		Interest: dist.Uniform{Min: 0, Max: 0.06},
	}
	loading, err := insurer.Loading()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a loading of %.1f%%\n", 100*loading)
	// Output: a loading of 22.2%
}

func ExampleContinuous() {
	insurer := model.Continuous{
		PremiumRate: 100,
		Claims:      model.Poisson(20, dist.Gamma{Shape: 2, Rate: 0.4}),
		Income:      model.Poisson(0.5, dist.Constant{Value: 30}), // capital raised now and then
	}
	loading, err := insurer.Loading()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a loading of %.0f%%\n", 100*loading)
	// Output: a loading of 15%
}

func ExampleExcessOfLoss() {
	gross := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Pareto{Shape: 3, Scale: 2})}
	net, err := model.ExcessOfLoss{Loading: 0.5}.Net(gross, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a premium rate of %.2f is left\n", net.(model.Continuous).PremiumRate)
	// Output: a premium rate of 1.06 is left
}

func ExampleGrid_WriteCSV() {
	insurer := model.Continuous{PremiumRate: 0.9, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	grid, err := ruin.Table(context.Background(), insurer, []float64{10}, []float64{0, ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := grid.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// capital,horizon,value,error,lower,upper,kind,confidence,method
	// 10,0,0,0,0,0,exact,0,no time passes
	// 10,forever,1,0,1,1,exact,0,no net profit: ruin is certain
}

func ExampleGrid_MarshalJSON() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	grid, err := ruin.Table(context.Background(), insurer, []float64{0, 10}, []float64{ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	stored, err := json.Marshal(grid)
	if err != nil {
		log.Fatal(err)
	}
	var opened model.Grid
	if err := json.Unmarshal(stored, &opened); err != nil {
		log.Fatal(err)
	}
	fmt.Println(opened.At(1, 0) == grid.At(1, 0))
	// Output: true
}

func ExampleMarshal() {
	stored, err := model.Marshal(model.Periodic{Premium: dist.Constant{Value: 4}, Claims: dist.Empirical([]float64{1, 7, 2})})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(stored))
	// Output:
	// {"format":1,"periodic":{"premium":{"constant":{"value":4}},"claims":{"empirical":{"sample":[1,2,7]}}}}
}

func ExampleUnmarshal() {
	insurer, err := model.Unmarshal([]byte(`{"continuous": {"premiumRate": 1.25, "claims": {
		"waits": {"exponential": {"rate": 1}},
		"sizes": {"gamma": {"shape": 2, "rate": 2}}}}}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(insurer.Loading())

	_, err = model.Unmarshal([]byte(`{"periodic": {"premium": {"constant": {"value": 4}}, "claims": {"gamma": {"shape": 2}}}}`))
	fmt.Println(err)
	// Output:
	// 0.25 <nil>
	// model.periodic.claims.gamma.rate is missing; give a value
}
