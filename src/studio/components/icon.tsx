import type { JSX } from "preact";

const PATHS = {
  sun: "M8 5a3 3 0 1 0 0 6a3 3 0 0 0 0-6M8 1v1.2M8 13.8V15M1 8h1.2M13.8 8H15M3 3l.9.9M12.1 12.1l.9.9M3 13l.9-.9M12.1 3.9l.9-.9",
  moon: "M13.5 9.5A6 6 0 0 1 6.5 2.5a6 6 0 1 0 7 7Z",
  close: "M4 4l8 8M12 4l-8 8",
  undo: "M3 3v3.5h3.5M3.3 6.3A5 5 0 1 1 3.4 10",
  down: "M4 6.5l4 4l4-4",
  plus: "M8 3v10M3 8h10",
  pin: "M6 2h4M6.5 2v4L4 9.5h8L9.5 6V2M8 9.5V14",
  link: "M6.5 9.5l3-3M7 4.5l1.2-1.2a3.2 3.2 0 0 1 4.5 4.5L11.5 9M9 11.5l-1.2 1.2a3.2 3.2 0 0 1-4.5-4.5L4.5 7",
  copy: "M5.5 5.5h8v8h-8ZM10.5 3.5v-1h-8v8h1",
  download: "M8 2v8M4.5 7L8 10.5L11.5 7M3 13.5h10",
  page: "M3.5 1.5h6l3 3v10h-9ZM6 8h4M6 11h4",
  play: "M5 3l8 5l-8 5Z",
  table: "M2 3h12v10H2ZM2 6.5h12M6.5 3v10",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
