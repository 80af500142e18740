package Ages
  partial model Mixing "SIR by age"
    parameter Integer n = 2 "number of age groups";
    parameter Real q = 0.03 "chance that a contact infects";
    parameter Real gamma = 0.2 "recoveries each day, for each person ill";
    parameter Real N[n] = {2000, 8000} "children and adults";
    parameter Real C[n, n] "daily contacts of one person in the row's group with the column's group";
    Real S[n](start = N .- 1), I[n](each start = 1), R[n];
  equation
    for a in 1:n loop
      der(S[a]) = -q * S[a] * sum(C[a, b] * I[b] / N[b] for b in 1:n);
    end for;
    der(I) = -der(S) - gamma * I;
    der(R) = gamma * I;
    annotation(experiment(StopTime = 200, Interval = 1));
  end Mixing;

  model Term "Schools open"
    extends Mixing(C = [12, 6; 1.5, 7]);
  end Term;

  model Holidays "Schools closed"
    extends Mixing(C = [4, 6; 1.5, 7]);
  end Holidays;
end Ages;
