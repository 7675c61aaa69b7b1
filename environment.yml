# conda env create -f environment.yml, from the folder that holds this file.
name: navrisk
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - python-duckdb>=2.0
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - markdown-it-py>=3.0
  - markupsafe>=2.1
  - matplotlib>=3.9
  - mdit-py-plugins>=0.4
  - nbclient>=0.10
  - nbformat>=5.10
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10.0
  - psutil>=5.9
  - pyproj>=3.6
  - salib>=1.5.1
  - scipy>=1.13
  - seaborn>=0.13
  - shapely>=2.0
  - statsmodels>=0.14.2
  - tqdm>=4.66
  - python-tzdata>=2024.1
  - pip
  - pip:
      - backports-zstd>=1.0; python_version < '3.14'
      - latex2mathml>=3.77
      - relibmss>=0.21
      - -e .
