// Neighbours finds near neighbors among the rows of a file by probing the keys of
// A_n^*, and reports the recall against a full scan.
//
//	go run ./examples/neighbours [-k 10] [-tables 8] [-dim 12] glove.npy
//
// One row in ten is held out as a query, up to 1,000 of them. The bounds that are
// tried are multiples of the median distance to the k-th neighbor.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"

	"github.com/anstar-go/anstar/internal/table"
)

func main() {
	log.SetFlags(0)
	k := flag.Int("k", 10, "how many neighbors to find")
	tables := flag.Int("tables", 8, "how many hash tables to keep")
	dim := flag.Int("dim", 12, "how many dimensions each table sees")
	flag.Parse()
	if flag.NArg() != 1 || *tables < 1 || *dim < 1 {
		log.Fatal("usage: neighbours [-k 10] [-tables 8] [-dim 12] FILE, with numbers from 1 up")
	}
	rows, err := readRows(flag.Arg(0))
	if err == nil {
		err = report(os.Stdout, rows, *k, *tables, *dim)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func readRows(name string) ([][]float64, error) {
	r, err := table.Open(name, table.Options{})
	if err != nil {
		return nil, err
	}
	b, err := r.ReadAll(1 << 27)
	for _, v := range b.Float32 {
		b.Float64 = append(b.Float64, float64(v))
	}
	return slices.Collect(slices.Chunk(b.Float64, r.Layout().Width)), errors.Join(err, r.Close())
}

func report(w io.Writer, rows [][]float64, k, tables, dim int) error {
	t, err := newTrial(rows, k)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%d queries among %d rows; neighbor %d is %.3g away at the median\n\n", len(t.queries), len(t.stored), k, t.radius)
	fmt.Fprintf(w, "%-10s %-10s %8s %8s %8s\n", "stored at", "probed", "bound", "recall", "scanned")
	for _, m := range methods {
		for _, multiple := range []float64{0.75, 1, 1.25, 1.5} {
			bound := multiple * t.radius
			x, err := newIndex(m, t.stored, bound, tables, dim)
			if err != nil {
				return err
			}
			recall, scanned, err := t.score(x)
			if err != nil {
				return err
			}
			fmt.Fprintf(w, "%-10s %-10s %8.3g %7.1f%% %7.1f%%\n", m.store.name, m.probe.name, bound, 100*recall, 100*scanned)
		}
	}
	return nil
}
