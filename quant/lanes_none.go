//go:build !amd64 || purego

package quant

import "github.com/anstar-go/anstar"

// Without assembly, the Go code does every row.

func liftInLanes[F anstar.Float]([]axis, []float64, []F, int) (done int) { return 0 }

func lowerInLanes[F anstar.Float]([]axis, []F, []int64, int) (done int) { return 0 }

func squaresInLanes[A, B anstar.Float]([]float64, []A, []B, int) (done int) { return 0 }
