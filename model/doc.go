// Package model describes an insurer, and the answers to questions about its ruin.
//
// An insurer is [Periodic], with its books closed once a period, or [Continuous], with claims at random times.
// A [Plan] or [Regimes] gives each period a model of its own, [Diffusion] and [Invested] add to a continuous one,
// [Accounts] adds reserves, floors and tax to a periodic one, and [Dividends] puts a barrier on any.
// Ruin is a surplus strictly below zero, or below the floor of its accounts. The capital and the horizon are part of the question, not of the model.
//
// Every answer is an [Estimate], which says how far it can be trusted. A [Grid] holds one for each capital and horizon.
// [Marshal] and [Unmarshal] store a model as JSON. Models and answers are safe to share between goroutines.
package model
