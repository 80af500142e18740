model Lockdown "Lockdowns that follow the number ill, and monthly vaccination"
  parameter Real beta = 0.3 "infectious contacts each day";
  parameter Real gamma = 0.1 "recoveries each day, for each person ill";
  parameter Real cut(min = 0, max = 1) = 0.8 "share of contacts that a lockdown prevents";
  parameter Real coverage(min = 0, max = 1) = 0.1 "share of the susceptible reached in each round";
  Real S(start = 9990), I(start = 10), R(start = 0);
  Real N = S + I + R;
  Boolean closed(start = false);
  Integer lockdowns(start = 0);

  function contacts
    input Real usual;
    input Real reduction;
    input Boolean restricted;
    output Real rate;
  algorithm
    rate := usual;
    if restricted then
      rate := (1 - reduction) * rate;
    end if;
  end contacts;
equation
  der(S) = -contacts(beta, cut, closed) * S * I / N;
  der(I) = -der(S) - gamma * I;
  der(R) = gamma * I;

  when I > 500 then
    closed = true;
  elsewhen I < 100 then
    closed = false;
  end when;

  when closed then
    lockdowns = pre(lockdowns) + 1;
  end when;

  when sample(60, 30) then
    reinit(S, (1 - coverage) * pre(S));
    reinit(R, pre(R) + coverage * pre(S));
  end when;
  annotation(experiment(StopTime = 300, Interval = 1));
end Lockdown;
