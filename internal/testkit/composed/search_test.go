package composed_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/model"
)

var (
	seed     = flag.Uint64("composed.seed", 2, "the seed of the search")
	first    = flag.Int("composed.first", 0, "the number of the first case")
	cases    = flag.Int("composed.cases", 0, "the cases for each test; 0 means a quick search")
	draws    = flag.Int("composed.draws", 20_000, "the size of a sample that serves as the truth")
	polls    = flag.Int("composed.polls", 800, "how often a question may poll its context before that ends")
	patience = flag.Duration("composed.patience", 3*time.Minute, "the time after which a case has hung")
	totals   = flag.Bool("composed.totals", true, "whether to draw totals")
	holding  = flag.String("composed.holding", "", "ask only about models that hold the named type, such as Dependent")
)

// A trial is one case of a search.
type trial struct {
	*testing.T
	*composed.Generator
	ctx      context.Context
	stream   uint64
	depth    int
	subjects []model.Model // to print on failure
	checks   int           // how many answers were held against something
}

// search runs a check on numbered cases, each with a generator of its own. It fails if few of them had an answer.
func search(t *testing.T, quick int, check func(*trial)) {
	t.Parallel()
	searchAlone(t, quick, check)
}

// searchAlone is search with no other test running.
func searchAlone(t *testing.T, quick int, check func(*trial)) {
	count, name, checked, ran := *cases, t.Name(), 0, 0
	if count == 0 {
		if count = quick; testing.Short() {
			count = quick / 4
		}
	}
	for number := *first; number < *first+count; number++ {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), *patience)
			defer cancel()
			hash := fnv.New64()
			fmt.Fprint(hash, name, number)
			c := &trial{T: t, ctx: ctx, stream: hash.Sum64()}
			c.restart()
			defer func() {
				if r := recover(); r != nil {
					t.Errorf("panic: %v\n%s", r, debug.Stack())
				}
				if ctx.Err() != nil {
					t.Errorf("the case took more than %v", *patience)
				}
				if ran, checked = ran+1, checked+min(c.checks, 1); t.Failed() {
					c.describe(name, number)
				}
			}()
			check(c)
		})
	}
	t.Logf("%d of %d cases had an answer to check", checked, ran)
	if ran >= 10 && *holding == "" && 3*checked < ran {
		t.Error("want at least a third")
	}
}

// restart gives the trial a new generator, which makes the same choices again.
func (c *trial) restart() {
	c.Generator = composed.New(rand.NewPCG(*seed, c.stream))
	c.NoTotals, c.depth = !*totals, composed.OneOf(c.Generator, 0, 1, 1, 2, 2, 3)
	c.Unit = composed.OneOf(c.Generator, 1, 1, 1, 1e6, 0.001, 7)
}

func (c *trial) describe(test string, number int) {
	for _, m := range c.subjects {
		if text, err := model.Marshal(m); err == nil {
			c.Logf("%s", text)
		} else { // an adapted law has no JSON
			c.Logf("%#v", m)
		}
	}
	c.Logf("amounts in the messages are in units of %v; to run this case alone:\ngo test ./internal/testkit/composed -run '^%s$' -composed.seed %d -composed.first %d -composed.cases 1 -composed.draws %d -composed.polls %d -composed.totals=%v",
		c.Unit, test, *seed, number, *draws, *polls, *totals)
}

func (c *trial) about(m model.Model) {
	c.subjects = append(c.subjects, m)
	if *holding != "" && !strings.Contains(fmt.Sprintf("%#v", c.subjects), "."+*holding+"{") {
		c.SkipNow()
	}
	if *cases == 1 { // so that a case which hangs is known too
		c.Logf("%#v", m)
	}
}

func (c *trial) aboutLaw(l dist.Law) { c.about(model.Periodic{Premium: dist.Constant{}, Claims: l}) }

// law draws a law, and skips the case if the library declines it as a whole.
func (c *trial) law() composed.Law {
	l := c.Law(c.depth)
	if c.aboutLaw(l.Law); !c.answered("Validate", l.Law.Validate()) {
		c.SkipNow()
	}
	return l
}

// A problem is an insurer, and terms under which its ruin is neither rare nor certain, as a rule.
type problem struct {
	composed.Insurer
	composed.Terms
}

func (c *trial) problem(in composed.Insurer) problem {
	c.about(in.Model)
	return problem{in, composed.Terms{
		Capital: c.Round(in.Scale * composed.OneOf(c.Generator, 0, 0.5, 1, 2, 4)), Horizon: composed.OneOf(c.Generator, 1.0, 1, 2, 2, 3, 5), PremiumFactor: 1,
	}}
}

// limited returns a context that allows one question a fixed amount of work.
func (c *trial) limited() context.Context { return composed.NewCountdown(c.ctx, *polls, nil) }

// options draws a tolerance. Confidence intervals are so wide that even a long search should see none miss.
func (c *trial) options() *ruin.Options {
	return &ruin.Options{Tolerance: composed.OneOf(c.Generator, 0, 1e-2, 1e-3, 1e-4), Paths: 5_000, Seed: c.Uint64(), Workers: 1, Confidence: 1 - 1e-8}
}

// answered reports whether a result came with the error. A valid model may be declined, but never called invalid.
func (c *trial) answered(question string, err error) bool {
	c.Helper()
	switch {
	case err == nil || errors.Is(err, ruin.ErrTolerance):
		return true
	case errors.Is(err, ruin.ErrUnsupported), errors.Is(err, ruin.ErrTooLarge), errors.Is(err, ruin.ErrUnreachable), errors.Is(err, context.Canceled):
		if testing.Verbose() {
			c.Logf("%s: %v", question, err)
		}
	default:
		c.Errorf("%s: %v", question, err)
	}
	return false
}
