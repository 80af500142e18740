import type { ComponentChildren, JSX } from "preact";
import { Icon, type IconName } from "./icon.js";

interface ButtonProps {
  onClick(): unknown;
  kind?: "primary" | "quiet";
  icon?: IconName;
  /** Its name, where it shows no text or too little. */
  label?: string;
  disabled?: boolean;
  children?: ComponentChildren;
}

export function Button({ onClick, kind, icon, label, disabled, children }: ButtonProps): JSX.Element {
  const classes = ["button", kind, children === undefined && "bare"].filter(Boolean).join(" ");
  return (
    <button
      type="button"
      class={classes}
      aria-label={label}
      title={label}
      disabled={disabled}
      onClick={() => onClick()}
    >
      {icon && <Icon name={icon} />}
      {children !== undefined && <span>{children}</span>}
    </button>
  );
}
