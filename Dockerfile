# The dashboard, for a class. See docs/installing.md.
FROM python:3.12-slim-bookworm

ENV PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore
COPY . /source
RUN pip install "/source[formats]"

RUN useradd --create-home sglsp && install -d -o sglsp /cache
USER sglsp
WORKDIR /home/sglsp
ENV SGLSP_CACHE_DIR=/cache NUMBA_CACHE_DIR=/home/sglsp/numba SGLSP_MEMORY_GB=1 STREAMLIT_SERVER_MAX_UPLOAD_SIZE=20
# Compile the solver now, in both precisions, so that the first student does not wait for it.
RUN python -c "import sglsp_core as sg; sg.fit(sg.example(), tol=1e-8)"

EXPOSE 8501
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=5)"]
CMD ["sglsp", "--server.address=0.0.0.0", "--server.port=8501", "--server.headless=true", "--server.fileWatcherType=none"]
