package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/examples/internal/command"
	"github.com/goruin/ruin/examples/solvency/internal/ledger"
	"github.com/goruin/ruin/fit"
)

const usage = `Usage: solvency [flags] [losses.csv]

Solvency says how likely an insurer is to run out of money, given its past losses.
The file has a date or a year and an amount on each row, and money is in the file's own unit.
Without a file, it runs on a synthetic portfolio.

Example:
  solvency -capital 100,200 -premium 2 -days 365,forever -chart ruin.png losses.csv

Exit codes: 0 done, 1 a bad file or a failed calculation, 2 bad flags, 130 interrupted.
`

// The longest lists that still print as a table.
const (
	maxCapitals = 50
	maxHorizons = 12
)

// minResamples is the fewest that give a 95% interval.
const minResamples = 39

// settings are what the command line asks for.
type settings struct {
	file, chart, save   string
	format              ledger.Format
	capitals, days      []float64 // nil: choose some
	premium             *float64  // nil: charge the loading
	loading             float64
	survival, tolerance float64
	family              fit.Family // "": resample the periods
	threshold           float64
	paths, resamples    int
	seed                uint64
}

// parseArgs reads flags from both sides of the file's name. Asked for help, it prints that and returns flag.ErrHelp.
func parseArgs(args []string, help io.Writer) (settings, error) {
	s := settings{loading: 0.2, survival: 0.995, tolerance: 0.01}
	flags := newFlagSet(s.registerFlags, s.format.RegisterFlags)
	var err error
	if s.file, err = command.Parse(flags, args); err != nil {
		if errors.Is(err, flag.ErrHelp) {
			printHelp(help)
		}
		return s, err
	}
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	switch {
	case given["days"] && given["years"]:
		return s, errors.New("-days and -years both set the horizons; give only one")
	case given["loading"] && given["premium"]:
		return s, errors.New("-premium and -loading both set the premium; give only one")
	case given["threshold"] && !given["fit"]:
		return s, errors.New("-threshold applies only to a fit; add -fit best")
	case s.family == fit.ParetoI && s.threshold == 0:
		return s, errors.New("-fit pareto1 starts at the threshold; give one above 0 with -threshold")
	case given["resamples"] && given["fit"]:
		return s, errors.New("-resamples does not refit; leave it out, and see the fit's standard errors")
	case s.file == "" && (s.format != ledger.Format{} || given["fit"]):
		return s, errors.New("flags say how to read or fit a file, but there is no file; name one")
	}
	return s, s.format.Validate()
}

func newFlagSet(groups ...func(*flag.FlagSet)) *flag.FlagSet {
	flags := flag.NewFlagSet("solvency", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	for _, register := range groups {
		register(flags)
	}
	return flags
}

func printHelp(w io.Writer) {
	section := func(title string, register func(*flag.FlagSet)) {
		fmt.Fprintf(w, "\n%s:\n", title)
		flags := newFlagSet(register)
		flags.SetOutput(w)
		flags.PrintDefaults()
	}
	fmt.Fprint(w, usage)
	section("Flags", new(settings).registerFlags)
	section("Flags for a file that can be read in more than one way", new(ledger.Format).RegisterFlags)
}

func (s *settings) registerFlags(flags *flag.FlagSet) {
	flags.Func("capital", "starting `amounts`, separated by commas (default round amounts up to what -survival needs)", func(text string) (err error) {
		s.capitals, err = parseList(text, maxCapitals, parseAmount)
		return err
	})
	flags.Func("days", "`horizons` in days, or forever, separated by commas (default 30,90,365)", func(text string) (err error) {
		s.days, err = parseList(text, maxHorizons, daily.parseHorizon)
		return err
	})
	flags.Func("years", "`horizons` in years, in place of -days (default 1,5,10 for losses dated by year)", func(text string) (err error) {
		s.days, err = parseList(text, maxHorizons, yearly.parseHorizon)
		return err
	})
	flags.Func("premium", "the `amount` earned each day, or each year for losses dated by year (default the mean loss, plus -loading)", func(text string) error {
		premium, err := parseAmount(text)
		s.premium = &premium
		return err
	})
	flags.Func("loading", "the `share` by which the premium exceeds the mean loss (default 0.2)",
		setNumber(&s.loading, 0, 1000, "use a share from 0 to 1000, such as 0.2 for 20%"))
	flags.Func("survival", "the `probability` of surviving a year to find the capital for (default 0.995)",
		setNumber(&s.survival, 1e-12, 1-1e-12, "use a probability between 0 and 1, such as 0.995 for 99.5%"))
	flags.Func("tolerance", "the relative `error` accepted; less narrows the brackets, and is much slower at a capital near 0 (default 0.01)",
		setNumber(&s.tolerance, 1e-12, 0.5, "use a relative error from 1e-12 to 0.5, such as 0.001"))
	flags.Func("paths", "the `number` of paths that the check simulates (default 100000, or fewer if they are slow)",
		setCount(&s.paths, 1, "100000"))
	flags.Func("resamples", "the `number` of resamples for a 95% interval on the capital needed (default none)",
		setCount(&s.resamples, minResamples, "199"))
	flags.Func("fit", fmt.Sprintf("fit this `family` to the losses in place of resampling them: one of %v", families), func(name string) error {
		if s.family = fit.Family(strings.ToLower(name)); !slices.Contains(families, s.family) {
			return fmt.Errorf("use one of %v", families)
		}
		return nil
	})
	flags.Func("threshold", "the `amount` from which losses were reported, for -fit (default 0)", func(text string) (err error) {
		s.threshold, err = parseAmount(text)
		return err
	})
	flags.Func("save", "write the model to this .json `file`", command.SetPath(&s.save, ".json"))
	flags.Uint64Var(&s.seed, "seed", 0, "the `number` that fixes the simulation's random draws (default 0)")
	flags.Func("chart", "draw ruin against capital in this .png or .svg `file`", command.SetPath(&s.chart, ".png", ".svg"))
}

func setCount(to *int, least int, example string) func(string) error {
	return func(text string) (err error) {
		if *to, err = strconv.Atoi(text); err != nil || *to < least {
			return fmt.Errorf("use a whole number from %d, such as %s", least, example)
		}
		return nil
	}
}

func setNumber(to *float64, least, most float64, remedy string) func(string) error {
	return func(text string) (err error) {
		*to, err = parseNumber(text, least, most, remedy)
		return err
	}
}

func parseNumber(text string, least, most float64, remedy string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || x < least || x > most {
		return 0, errors.New(remedy)
	}
	return math.Abs(x), nil // -0 is 0
}

func parseAmount(text string) (float64, error) {
	return parseNumber(text, 0, math.MaxFloat64, "use an amount of 0 or more, such as 1250.5")
}

// parseHorizon reads a number of periods, and returns it in days.
func (p period) parseHorizon(text string) (float64, error) {
	if strings.EqualFold(text, "forever") {
		return ruin.Forever, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("use a whole number of %ss from 1, or forever", p.name)
	}
	return float64(n) * p.days, nil
}

// parseList returns the distinct values of a list, in ascending order.
func parseList(text string, limit int, parse func(string) (float64, error)) ([]float64, error) {
	var values []float64
	for i, item := range strings.Split(text, ",") {
		if i > 0 && len(item) > 1 && item[0] == '0' && item[1] != '.' {
			return nil, errors.New("commas separate the values of a list; write 1000, not 1,000")
		}
		value, err := parse(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if len(values) > limit {
		return nil, fmt.Errorf("the limit is %d values", limit)
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}
