"""What each term and chart means, in plain words. The page's help and the manual both come from here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    name: str
    meaning: str


# The keys of terms that are headline numbers are the headline's own.
TERMS = {
    "r0": Entry(
        "Reproduction number R₀",
        "How many people one case infects, on average, where nobody is immune from infection and nobody is "
        "vaccinated. Above 1, a few cases can grow into an epidemic.",
    ),
    "rv": Entry(
        "Reproduction number with vaccination Rᵥ",
        "The same number once the vaccination programme has reached every age. Below 1, a few cases die out.",
    ),
    "growth": Entry(
        "Doubling time",
        "How long a few cases take to double, or to halve, while infection is still rare. A model without a latent "
        "stage makes it much too short for most real diseases.",
    ),
    "type_r": Entry(
        "Type number",
        "Infections by contact that follow from one infection by contact, through any chain of infected births. It "
        "passes 1 where the reproduction number does.",
    ),
    "prevalence": Entry(
        "Prevalence", "The share of people who are infected at one time, including any who are not yet infectious."
    ),
    "incidence": Entry("Incidence", "New infections a year, whether or not they cause illness or are reported."),
    "force": Entry("Force of infection λ", "The rate at which a susceptible person of a given age is infected."),
    "mean_age": Entry("Mean age at infection", "The average age of those who are newly infected."),
    "compartment": Entry(
        "Compartment and flow",
        "A compartment is a stage that a person can be in, such as susceptible or infectious. A flow moves people "
        "from one to another.",
    ),
    "schedule": Entry("Schedule", "A quantity that changes with age, or with time since infection: a curve to drag."),
    "strength": Entry(
        "Transmission strength β",
        "One number that scales all transmission. With real contacts it is the chance of infection per contact.",
    ),
    "contacts": Entry("Mixing", "How much each age is in contact with each other age."),
    "endemic": Entry(
        "Endemic state", "A level of infection that does not change with time, as new cases just replace the old."
    ),
    "outcome": Entry(
        "In the long run",
        "What is left once the start has been forgotten: infection dies out, settles, keeps cycling, or does one or "
        "another of these depending on the start.",
    ),
    "stable": Entry(
        "Stable and unstable",
        "After a small disturbance, infection returns to a stable state or cycle, and moves away from an unstable one.",
    ),
    "bistable": Entry("Bistable", "More than one outcome is possible with the same parameters. The start decides."),
    "bifurcation": Entry(
        "Forward and backward bifurcation",
        "How endemic states arise where the reproduction number is 1. Forward, they exist just above 1. Backward, they "
        "exist just below it too, so that bringing the number under 1 may not end an established infection.",
    ),
    "fold": Entry("Fold", "A point at which two endemic states meet and vanish, so that a small change causes a jump."),
    "hopf": Entry("Hopf point", "A point at which waves around an endemic state change from fading to growing."),
    "cycle": Entry("Cycle", "Waves that repeat exactly, driven by the seasons or by the infection itself."),
    "doubling": Entry(
        "Period doubling",
        "A point at which a cycle gives way to one twice as long, as from yearly epidemics to one every two years.",
    ),
    "coverage": Entry("Coverage and efficacy", "The share who get a dose, and the share of those whom it protects."),
    "critical_coverage": Entry(
        "Critical coverage", "The least coverage that brings the reproduction number with vaccination down to 1."
    ),
    "reach": Entry(
        "Reach",
        "Whether a later dose goes to the same people as the earlier one, or finds people afresh. Finding them afresh "
        "protects many more at the same coverage.",
    ),
    "maternal": Entry(
        "Maternal antibodies",
        "Protection that a newborn has from an immune mother for some months. A dose given in that time may fail.",
    ),
    "waning": Entry("Waning", "The loss of immunity with time, whether it came from infection or from a vaccine."),
    "elasticity": Entry("Elasticity", "The per cent change in a result when a parameter rises by one per cent."),
    "survey": Entry("Serological survey", "Blood tests that show how many people of each age have antibodies."),
    "aic": Entry(
        "Deviance and AIC",
        "Deviance measures how far a fit is from the data. AIC adds a penalty for each fitted parameter. Lower is "
        "better, and AICs less than about 2 apart do not tell two fits apart.",
    ),
    "population": Entry(
        "Population growth",
        "How fast the model's population grows or shrinks. A growing one is younger, which changes who is infected.",
    ),
    "pin": Entry("Pinned scenario", "A copy of a scenario that is kept, to be drawn beside the one being edited."),
}

# By the figure's id.
CHARTS = {
    "surface": Entry(
        "By age and time",
        "The run, with time across and age up. An upright stripe is an epidemic; a slanted one follows people born "
        "in the same year as they grow older.",
    ),
    "diagram": Entry(
        "Bifurcation diagram",
        "The long-run level of infection at each value of one parameter. Solid lines are stable and dashed ones "
        "unstable. Bands run from a cycle's lowest to its highest prevalence. Click to move the scenario there.",
    ),
    "shares": Entry("Shares of people", "How people are divided between the compartments."),
    "prevalence": Entry("Prevalence", "The share of people who are infected, at each age or at each time of the run."),
    "force": Entry("Force of infection", "How fast a susceptible person of each age is infected."),
    "pyramid": Entry(
        "Age structure", "The model's population by age, beside the real one where a country has been chosen."
    ),
    "mixing": Entry(
        "Who infects whom",
        "Contact from the age across to the age up. A strong diagonal means that people mostly meet their own age.",
    ),
    "kernel": Entry(
        "Next-generation kernel",
        "The new cases at each age that one case, infected at the age across, causes while infection is rare.",
    ),
    "cases": Entry("Who gets infected", "The ages of new cases, against the ages of the whole population."),
    "eigenvalues": Entry(
        "Eigenvalues",
        "Each point is one way in which a disturbance can evolve. Left of 0 it fades and right of 0 it grows; the "
        "higher the point, the faster its waves.",
    ),
    "growth": Entry("Population growth", "How the reproduction number changes as births make the population grow."),
    "duration": Entry("Age and time since infection", "Who is infected, by age and by how long they have been."),
    "timing": Entry("When infection is passed on", "How a case's infections are spread over the years since its own."),
    "aids": Entry("AIDS", "People with AIDS during the run. In this model they no longer infect anyone."),
    "population": Entry("Population", "The size of the population during the run, which AIDS reduces."),
    "introductions": Entry(
        "Introductions",
        "Runs that start with different numbers infected, to show whether the start decides the outcome.",
    ),
    "season": Entry(
        "The season by age", "Prevalence at each age and time of the year, once the yearly cycle has set in."
    ),
    "cycle": Entry("The seasonal cycle", "Prevalence through one period, once the start has been forgotten."),
    "cycle-incidence": Entry("New infections in the cycle", "Incidence through one period of the seasons."),
    "swing": Entry(
        "R₀ and the seasonal swing",
        "The true reproduction number as the seasons grow stronger, against that of the yearly means.",
    ),
    "cycles": Entry(
        "Cycles",
        "Solutions that repeat exactly. Runs approach a stable one and leave an unstable one. The Floquet multiplier "
        "is the factor by which a small disturbance grows in one period.",
    ),
    "irregular": Entry(
        "Irregular run",
        "Prevalence once a year in a run that reached no cycle. Its timing depends on every small error, so only the "
        "scatter means anything.",
    ),
    "outbreak-curve": Entry(
        "Epidemic curve",
        "New infections each day or week, noticed or not. The dashed curve is the same outbreak without measures; "
        "shading shows when they hold. Drag the bars beneath it to move them.",
    ),
    "outbreak-ages": Entry(
        "Attack rate by age",
        "Infections while the outbreak is followed, per 100 people of each age, by age at infection.",
    ),
    "outbreak-number": Entry(
        "Effective reproduction number Rₜ",
        "The cases that one case would cause if immunity and contacts stayed as they are that day. Above 1 the "
        "epidemic grows.",
    ),
    "critical": Entry(
        "Critical coverage by age",
        "The coverage that one dose needs to stop the spread, by the age at which it is given.",
    ),
    "infections": Entry(
        "Infections by coverage", "New infections a year in the long run, as the programme reaches more people."
    ),
    "harm": Entry(
        "Harm by coverage",
        "Infections weighted by the scenario's own curve of harm by age. Vaccination moves infection to older ages, "
        "so harm can rise while infections fall.",
    ),
    "fit": Entry("Fit to a survey", "The share with antibodies at each age, and the model's closest curve."),
    "residuals": Entry(
        "Residuals",
        "How far each age of the survey is from the fit. A run of points on one side suggests a poor model.",
    ),
    "susceptibility": Entry("Fitted susceptibility", "How easily each age must be infected to match the survey."),
    "differences": Entry("Differences", "This scenario's run minus a pinned one's, at each age and time."),
    "contacts": Entry(
        "Contacts by age", "How many contacts a person of each age has, now and in each pinned scenario."
    ),
    "mixing-differences": Entry(
        "Change in mixing", "This scenario's mixing as a multiple of a pinned one's, for each pair of ages."
    ),
    "ranking": Entry(
        "What matters most", "The elasticity of the reproduction number to each parameter. It holds for small changes."
    ),
    "by-age": Entry(
        "Elasticity by age", "At which ages a change to each curve would move the reproduction number the most."
    ),
    "by-time": Entry(
        "Elasticity by time since infection",
        "When in an infection a change to each curve would move the reproduction number the most.",
    ),
    "drivers": Entry(
        "What drives the spread",
        "How much of a result's spread over the draws follows from each range alone. Narrowing the top one helps most.",
    ),
    "regimes": Entry(
        "Map of regimes", "What happens in the long run at each pair of values of two parameters. Click to go there."
    ),
}
