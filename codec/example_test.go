package codec_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"math"

	"github.com/anstar-go/anstar/codec"
)

func ExampleCompress() {
	var circle []float64
	for i := range 1000 {
		circle = append(circle, math.Cos(float64(i)/100), math.Sin(float64(i)/100))
	}
	file, err := codec.Compress(codec.Header{Bound: 0.001, Width: 2}, circle)
	if err != nil {
		log.Fatal(err)
	}
	_, back, err := codec.Decompress[float64](file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("under a byte a row:", len(file) < 1000)
	fmt.Println("within the bound:", math.Hypot(back[0]-circle[0], back[1]-circle[1]) <= 0.001)
	// Output:
	// under a byte a row: true
	// within the bound: true
}

func ExampleWriter() {
	var file bytes.Buffer
	h := codec.Header{Mode: codec.Simplex, Bound: 0.001, Width: 2, Labels: []codec.Label{{Name: "town"}}}
	w, err := codec.NewWriter(&file, h, codec.WriteOptions{})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(w.WriteFloat64([]float64{30, 10, 5, 5}, []string{"north", "south"}), w.Close()); err != nil {
		log.Fatal(err)
	}

	r, err := codec.NewReader(&file, codec.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for row := make([]float64, h.Width); ; {
		if _, err := r.ReadFloat64(row); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.2f\n", r.Labels()[0], row)
	}
	// Output:
	// north [0.75 0.25]
	// south [0.50 0.50]
}
