package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"
)

// oldDictionary is PLAIN_DICTIONARY, which files of version 1 still use.
const oldDictionary format.Encoding = 2

// A pageReader goes through the pages of one column in one row group.
type pageReader struct {
	file    *File
	column  *Column
	codec   format.CompressionCodec
	at, end int64 // of the next page, and of the file

	dictionary    []byte
	entries       [][]byte // of the dictionary, if their sizes vary
	hasDictionary bool

	// The current page. Its values are in plain, or else are indices to the dictionary.
	left                    int // entries, nulls among them
	repetitions, definition hybrid
	plain                   byteWalker
	indices                 hybrid
	isIndexed               bool

	levels, unpacked, decoded []byte
	scratch                   []uint32
}

// next moves to the next page of data.
func (p *pageReader) next() error {
	for {
		var h format.PageHeader
		if err := p.readPage(&h); err != nil {
			return err
		}
		switch {
		case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
			if err := p.setDictionary(&h); err != nil {
				return err
			}
		case h.Type == format.DataPage && h.DataPageHeader.Valid:
			return p.startV1(&h)
		case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
			return p.startV2(&h)
		case h.Type != format.IndexPage:
			return damaged("a page is of an unknown type")
		}
	}
}

// readPage leaves the page's bytes in p.file.stored.
func (p *pageReader) readPage(h *format.PageHeader) error {
	const mostHeaderBytes = 16 << 20
	for size := int64(256); ; size *= 16 {
		p.file.stored = resize(p.file.stored, int(min(size, p.end-p.at)))
		if err := readAt(p.file.r, p.file.stored, p.at); err != nil {
			return err
		}
		length, err := decodeThrift(p.file.stored, h)
		if p.at += int64(length); err == nil {
			break
		}
		if !errors.Is(err, io.ErrUnexpectedEOF) || length > 0 || size >= min(p.end-p.at, mostHeaderBytes) {
			return damaged("a page is missing, or its header cannot be read")
		}
	}
	switch size := h.CompressedPageSize; {
	case size < 0 || int64(size) > p.end-p.at || h.UncompressedPageSize < 0:
		return damaged("a page claims more bytes than the file holds")
	case max(size, h.UncompressedPageSize) > maxPageBytes:
		return fmt.Errorf("a page is larger than the limit of %d MiB; save the file with smaller pages", maxPageBytes>>20)
	}
	p.file.stored = resize(p.file.stored, int(h.CompressedPageSize))
	if err := readAt(p.file.r, p.file.stored, p.at); err != nil {
		return err
	}
	if p.at += int64(len(p.file.stored)); h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(p.file.stored) {
		return damaged("a page does not match its checksum")
	}
	return nil
}

// unpack moves a page's data into the memory of dst.
func (p *pageReader) unpack(dst, data []byte, size int) ([]byte, error) {
	if p.codec == format.Uncompressed || len(data) == 0 {
		return append(dst[:0], data...), nil
	}
	return p.file.codecs.decompress(p.codec, dst, data, size)
}

func (p *pageReader) setDictionary(h *format.PageHeader) (err error) {
	if p.dictionary, err = p.unpack(p.dictionary, p.file.stored, int(h.UncompressedPageSize)); err != nil {
		return err
	}
	if e := h.DictionaryPageHeader.V.Encoding; e != format.Plain && e != oldDictionary || p.hasDictionary || p.column.physical == format.Boolean {
		return damaged("a dictionary is out of place")
	}
	p.entries, p.hasDictionary = p.entries[:0], true
	w, count := byteWalker{rest: p.dictionary}, h.DictionaryPageHeader.V.NumValues
	if p.column.Size > 0 {
		p.dictionary = w.take(uint64(count) * uint64(p.column.Size))
	}
	for ; p.column.Size == 0 && count > 0 && w.err == nil; count-- {
		p.entries = append(p.entries, w.prefixed())
	}
	if w.err != nil {
		return badPage(w.err)
	}
	return nil
}

func levelWidth(most int) uint { return uint(bits.Len(uint(most))) }

func (p *pageReader) startV1(h *format.PageHeader) (err error) {
	if p.unpacked, err = p.unpack(p.unpacked, p.file.stored, int(h.UncompressedPageSize)); err != nil {
		return err
	}
	w, v1 := byteWalker{rest: p.unpacked}, &h.DataPageHeader.V
	levels := func(most int, e format.Encoding) hybrid {
		if most > 0 && e != format.RLE {
			w.fail(fmt.Errorf("its levels have the retired encoding %v", e))
		}
		if most == 0 {
			return hybrid{}
		}
		return newHybrid(w.prefixed(), levelWidth(most))
	}
	p.repetitions = levels(p.column.Depth, v1.RepetitionLevelEncoding)
	p.definition = levels(p.column.valueLevel, v1.DefinitionLevelEncoding)
	if w.err != nil {
		return badPage(w.err)
	}
	return p.startValues(w.rest, v1.Encoding, int(v1.NumValues))
}

func (p *pageReader) startV2(h *format.PageHeader) (err error) {
	w, v2 := byteWalker{rest: p.file.stored}, &h.DataPageHeaderV2.V
	repetitions, definition := w.take(uint64(v2.RepetitionLevelsByteLength)), w.take(uint64(v2.DefinitionLevelsByteLength))
	p.levels = append(append(p.levels[:0], repetitions...), definition...)
	p.repetitions = newHybrid(p.levels[:len(repetitions)], levelWidth(p.column.Depth))
	p.definition = newHybrid(p.levels[len(repetitions):], levelWidth(p.column.valueLevel))
	size := int(h.UncompressedPageSize) - len(p.levels)
	if w.err != nil || size < 0 {
		return badPage(errPageSize)
	}
	if v2.IsCompressed.Valid && !v2.IsCompressed.V {
		p.unpacked = append(p.unpacked[:0], w.rest...)
	} else if p.unpacked, err = p.unpack(p.unpacked, w.rest, size); err != nil {
		return err
	}
	return p.startValues(p.unpacked, v2.Encoding, int(v2.NumValues))
}

func (p *pageReader) startValues(data []byte, e format.Encoding, count int) (err error) {
	p.left, p.isIndexed, p.plain = count, false, byteWalker{}
	size, physical, w := p.column.Size, p.column.physical, byteWalker{rest: data}
	switch {
	case count < 0:
		return damaged("a page claims %d values", count)
	case physical == format.Boolean && (e == format.Plain || e == format.RLE):
		// Bits are indices to a dictionary of false and true.
		if p.isIndexed, p.dictionary, p.indices = true, []byte{0, 1}, newHybrid(nil, 1); e == format.Plain {
			p.indices.setPacked(data)
		} else {
			p.indices.rest = w.prefixed()
		}
		return nil
	case e == format.Plain, len(data) == 0: // a page of nulls may hold nothing
		p.plain.rest = data
		return nil
	case e == oldDictionary || e == format.RLEDictionary:
		if !p.hasDictionary || data[0] > 32 {
			return damaged("a page lacks its dictionary")
		}
		p.isIndexed, p.indices = true, newHybrid(data[1:], uint(data[0]))
		return nil
	case e == format.ByteStreamSplit && size > 0 && physical != format.Boolean:
		p.decoded, err = plainFromStreams(p.decoded[:0], data, size)
	case e == format.DeltaBinaryPacked && (physical == format.Int32 || physical == format.Int64):
		p.decoded, err = plainFromDeltas(p.decoded[:0], data, size, count)
	case (e == format.DeltaLengthByteArray || e == format.DeltaByteArray) && physical >= format.ByteArray:
		p.decoded, err = plainFromLengths(p.decoded[:0], data, size, count, e == format.DeltaByteArray)
	default:
		return fmt.Errorf("encoding %d of %v values is not read; save the file with PLAIN or a dictionary", e, physical)
	}
	if p.plain.rest = p.decoded; err != nil {
		return badPage(err)
	}
	return nil
}

var errIndex = errors.New("an index is past its dictionary")

// appendFixed appends the next n values, which are of one size.
func (p *pageReader) appendFixed(dst []byte, n int) ([]byte, error) {
	size := uint64(p.column.Size)
	if !p.isIndexed {
		return append(dst, p.plain.take(uint64(n)*size)...), p.plain.err
	}
	p.scratch = resize(p.scratch, n)
	if err := p.indices.read(p.scratch); err != nil {
		return dst, err
	}
	for _, index := range p.scratch {
		at := uint64(index) * size
		switch {
		case at >= uint64(len(p.dictionary)):
			return dst, errIndex
		case size == 4: // a copy of known size needs no call
			v := p.dictionary[at:][:4]
			dst = append(dst, v[0], v[1], v[2], v[3])
		default:
			dst = append(dst, p.dictionary[at:][:size]...)
		}
	}
	return dst, nil
}

// appendOne appends the next value, of any size.
func (p *pageReader) appendOne(dst []byte) ([]byte, error) {
	switch {
	case p.column.Size > 0:
		return p.appendFixed(dst, 1)
	case !p.isIndexed:
		return append(dst, p.plain.prefixed()...), p.plain.err
	}
	var index [1]uint32
	if err := p.indices.read(index[:]); err != nil {
		return dst, err
	}
	if uint64(index[0]) >= uint64(len(p.entries)) {
		return dst, errIndex
	}
	return append(dst, p.entries[index[0]]...), nil
}
