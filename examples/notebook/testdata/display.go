// This file joins the notebook's cells, which the tests turn into the function cells, to make a program or a plugin.
package main

import (
	"encoding/json"
	"fmt"
	"os"
)

// Outputs runs the cells, and returns what each that ends in an expression displays.
// Like gophernotes, it shows a value richly if all else in the expression is nil.
func Outputs() (outputs []string) {
	cells(func(values ...interface{}) {
		for _, other := range values[1:] {
			if other != nil {
				outputs = append(outputs, fmt.Sprint(values...))
				return
			}
		}
		switch v := values[0].(type) {
		case interface{ SVG() string }:
			outputs = append(outputs, v.SVG())
		case interface{ HTML() string }:
			outputs = append(outputs, v.HTML())
		default:
			outputs = append(outputs, fmt.Sprint(v))
		}
	})
	return outputs
}

func main() {
	if err := json.NewEncoder(os.Stdout).Encode(Outputs()); err != nil {
		panic(err)
	}
}
