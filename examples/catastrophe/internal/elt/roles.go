package elt

import (
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// A role is what a column holds.
type role int

const (
	idRole role = iota
	rateRole
	meanRole
	sdRole
	sdiRole // the independent part of the standard deviation
	sdcRole // and the correlated part. Vendors add the two
	maxRole
	roles
)

// vocabulary has each role's name for -column, and the names of its columns as key returns them.
// A vague name is taken only where no column has a clear one.
var vocabulary = [roles]struct{ flag, clear, vague string }{
	idRole:   {"id", " eventid eventno eventnum eventnumber ", " id event "},
	rateRole: {"rate", " rate eventrate annualrate ", " frequency freq annualfrequency lambda "},
	meanRole: {"mean", " perspvalue meanloss mean expectedloss ", " loss eventloss "},
	sdRole:   {"sd", " sdloss sd stddev stdev sdev standarddeviation ", ""},
	sdiRole:  {"sdi", " stddevi stdevi sdevi sdi ", ""},
	sdcRole:  {"sdc", " stddevc stdevc sdevc sdc ", ""},
	maxRole:  {"max", " expvalue maxloss max maximum maximumloss ", " exp exposure exposurevalue "},
}

// key reduces a name such as "Mean_Loss (USD)" to meanloss.
func key(name string) string { return strings.Join(sheet.Words(name), "") }

// roleCalled returns −1 for a name that no role has.
func roleCalled(name string) role {
	for r := range roles {
		if strings.EqualFold(name, vocabulary[r].flag) {
			return r
		}
	}
	return -1
}

func roleNames() string {
	var names []string
	for _, v := range vocabulary {
		names = append(names, v.flag)
	}
	return strings.Join(names, ", ")
}
