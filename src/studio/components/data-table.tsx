import type { ComponentChildren, JSX } from "preact";

interface DataTableProps {
  label: string;
  header: readonly ComponentChildren[];
  /** The first cell of each names its row. */
  rows: readonly (readonly ComponentChildren[])[];
}

export function DataTable({ label, header, rows }: DataTableProps): JSX.Element {
  return (
    <div class="table-holder">
      <table aria-label={label}>
        <thead>
          <tr>
            {header.map((cell, column) => (
              <th key={column} scope="col">
                {cell}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells], row) => (
            <tr key={row}>
              <th scope="row">{name}</th>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
