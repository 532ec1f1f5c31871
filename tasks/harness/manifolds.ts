// How near generated rows lie to the curve that their data came from.

import type { Curve } from "../../fixtures/problems/data_sets.ts";
import type { Table } from "../../mod.ts";
import { densitySamples } from "../../src/methods/plom/density.ts";
import { normalize, toCoordinates, toData } from "../../src/methods/plom/normalization.ts";
import { fromRows, toRows } from "../../src/numerics/matrix.ts";
import { Streams } from "../../src/numerics/random.ts";
import { average } from "../../src/numerics/vector.ts";

/** The samples' mean distance from the curve, over that of as many plain kernel-density samples of the same data. */
export function offManifold({ distance }: Curve, table: Table, { rows }: Table): number {
  const data = fromRows(table.rows);
  const normalization = normalize(data, table.columns.map(() => false), 0);
  const plain = toData(
    normalization,
    densitySamples(toCoordinates(normalization, data), rows.length, new Streams("plain").at(0)),
  );
  return average(rows.map(distance)) / average(toRows(plain).map(distance));
}
