// Package quant puts ordinary n-dimensional vectors on a lattice.
package quant
